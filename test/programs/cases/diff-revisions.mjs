import { createPatch, diffWords } from 'diff';
import { digest } from './lib/digest.cjs';

const revisions = Array.from({ length: 40 }, (_, version) => {
  const clause = (n) => `Clause ${n} allows ${n % 7 === version % 7 ? version : 30} days.\n`;
  return Array.from({ length: 20 }, (_, n) => clause(n)).join('');
});

const history = [];

// parallel
for (let i = 1; i < revisions.length; i++) {
  const [before, after] = [revisions[i - 1], revisions[i]];
  history[i - 1] = {
    additions: diffWords(before, after).filter((part) => part.added).length,
    patch: createPatch('terms.txt', before, after),
  };
}

console.log(history.length, digest(history));
