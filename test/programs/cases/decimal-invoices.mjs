import { digest } from './lib/digest.cjs';
import { convert, withTax } from './lib/money.mjs';

const RATES = { USD: '1.0873', GBP: '0.8561', JPY: '163.27' };
const invoices = Array.from({ length: 300 }, (_, i) => ({
  number: 7000 + i,
  currency: Object.keys(RATES)[i % 3],
  amount: `${100 + ((i * 37) % 9000)}.${i % 100}`,
  taxPercent: i % 4 ? 19 : 7,
}));

// parallel
const booked = invoices.map(({ number, currency, amount, taxPercent }) => {
  const net = convert(amount, RATES[currency]);
  return { number, net: net.toString(), gross: withTax(net, taxPercent).toString() };
});

console.log(booked[0], digest(booked));
