// Has no parallel form.
import { digest } from './lib/digest.cjs';

const transactions = Array.from({ length: 400 }, (_, i) => ({
  reference: `TX${i}`,
  cents: i % 10 ? -((i * 131) % 9000) : 42_000,
}));

let balance = 10_000;

// parallel
const statement = transactions.map(({ reference, cents }) => {
  balance += cents;
  return { reference, cents, balance, overdrawn: balance < 0 };
});

console.log(balance, digest(statement));
