import picomatch from 'picomatch';
import { digest } from './lib/digest.cjs';

const OWNERS = [
  ['**', '@core'],
  ['docs/**/*.md', '@writers'],
  ['src/{api,db}/**', '@backend'],
  ['**/*.test.ts', '@quality'],
];

const changed = Array.from({ length: 120 }, (_, i) => {
  const folder = ['docs/guide', 'src/api', 'src/ui', 'src/db/migrations'][i % 4];
  return `${folder}/file${i}.${['md', 'ts', 'test.ts'][i % 3]}`;
});

// parallel
const reviewers = changed.map((path) => {
  const [, team] = OWNERS.findLast(([glob]) => picomatch.isMatch(path, glob));
  return { path, team };
});

console.log(reviewers[0], digest(reviewers));
