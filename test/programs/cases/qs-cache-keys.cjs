const qs = require('qs');
const { digest } = require('./lib/digest.cjs');

const queries = Array.from(
  { length: 200 },
  (_, i) =>
    `utm_source=mail${i}&sort=price&filter[size][]=${i % 5}&filter[colour]=red&page=${i % 3}`,
);

function cacheKey(query) {
  const parameters = Object.entries(qs.parse(query)).filter(([name]) => !name.startsWith('utm_'));
  return qs.stringify(Object.fromEntries(parameters), {
    sort: (a, b) => (a < b ? -1 : 1),
    arrayFormat: 'brackets',
    encode: false,
  });
}

// parallel
const keys = queries.map(cacheKey);

console.log(new Set(keys).size, digest(keys));
