const { digest } = require('./lib/digest.cjs');

const SURNAMES = ['Åberg', 'Zetterlund', 'Öst', 'andersson', 'Ärling', 'Olsson', 'de Geer'];
const collator = new Intl.Collator('sv', { numeric: true });

const entries = Array.from(
  { length: 3000 },
  (_, i) => `${SURNAMES[i % SURNAMES.length]}, Storgatan ${(i * 389) % 1000}`,
);

// parallel
entries.sort(collator.compare);

console.log(entries[0]);
console.log(entries.at(-1), digest(entries));
