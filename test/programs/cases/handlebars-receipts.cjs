const { digest } = require('./lib/digest.cjs');
const { receiptFor } = require('./lib/emails.cjs');

const CATALOGUE = [
  { title: 'Salt & pepper', cents: 450 },
  { title: 'Olive oil', cents: 1299 },
  { title: 'Flour', cents: 215 },
];

const orders = Array.from({ length: 150 }, (_, i) => ({
  name: `Customer <${i}>`,
  email: `customer${i}@example.com`,
  items: CATALOGUE.slice(i % 3),
}));

// parallel
const emails = orders.map(receiptFor);

console.log(emails.length, digest(emails));
