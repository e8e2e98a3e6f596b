const Papa = require('papaparse');
const { digest } = require('./lib/digest.cjs');

const reports = Array.from({ length: 40 }, (_, shop) => {
  const row = (n) => `"Tea, no. ${n % 4}",${1 + ((shop + n) % 9)},${2.5 + (n % 3)}`;
  return ['product,units,price', ...Array.from({ length: 30 }, (_, n) => row(n))].join('\n');
});

function revenueByProduct(csv) {
  const { data } = Papa.parse(csv, { header: true, dynamicTyping: true });
  const revenue = new Map();
  for (const { product, units, price } of data) {
    revenue.set(product, (revenue.get(product) ?? 0) + units * price);
  }
  return revenue;
}

// parallel
const revenues = reports.map(revenueByProduct);

console.log(revenues[0], digest(revenues));
