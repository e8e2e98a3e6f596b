import { digest } from './lib/digest.cjs';

const money = new Intl.NumberFormat('de-DE', { style: 'currency', currency: 'EUR' });
const day = new Intl.DateTimeFormat('de-DE', { dateStyle: 'long', timeZone: 'Europe/Berlin' });
const list = new Intl.ListFormat('de', { type: 'conjunction' });

const payments = Array.from({ length: 200 }, (_, i) => ({
  at: new Date(Date.UTC(2024, 0, 1 + i, 23, 30)),
  amount: i * 123.45,
  purposes: ['Miete', 'Strom', 'Wasser'].slice(i % 3),
}));

// parallel
const lines = payments.map(
  ({ at, amount, purposes }) =>
    `${day.format(at)}: ${money.format(amount)} für ${list.format(purposes)}`,
);

console.log(lines[9], digest(lines));
