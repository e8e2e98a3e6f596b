import { digest } from './lib/digest.cjs';

const known = new Map([[1, 0]]);

function stepsToOne(n) {
  if (!known.has(n)) known.set(n, 1 + stepsToOne(n % 2 ? 3 * n + 1 : n / 2));
  return known.get(n);
}

const starts = Array.from({ length: 3000 }, (_, i) => i + 1);

// parallel
const steps = starts.map((start) => stepsToOne(start));

const most = Math.max(...steps);
console.log(starts[steps.indexOf(most)], most, digest(steps));
