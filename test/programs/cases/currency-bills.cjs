const currency = require('currency.js');
const { digest } = require('./lib/digest.cjs');

const euros = (value) => currency(value, { symbol: '€', separator: '.', decimal: ',' });

const bills = Array.from({ length: 200 }, (_, i) => ({
  dishes: [12.9, 8.45, 3.1 + i, 21.99].slice(i % 3),
  tipPercent: 5 + (i % 3) * 5,
  guests: 2 + (i % 5),
}));

function split({ dishes, tipPercent, guests }) {
  const subtotal = dishes.reduce((sum, price) => sum.add(price), euros(0));
  const total = subtotal.add(subtotal.multiply(tipPercent / 100));
  return total.distribute(guests).map((share) => share.format());
}

// parallel
const shares = bills.map(split);

console.log(shares[1], digest(shares));
