/** Times a process's first call of the work that its arguments name. Prints a `FirstCall` as JSON. */
import { parallelTransform } from '@concrt/ppl';
import { LARGE, visit, visitInParallel, visitListed } from '../lopsided.js';

export interface FirstCall {
  readonly milliseconds: number;
  readonly result: unknown;
}

const numbers = Array.from({ length: 10_000 }, (_, index) => index);
const calls: Record<string, Record<string, () => unknown>> = {
  doubling: {
    serial: () => numbers.map((n) => n * 2),
    concrt: () => parallelTransform(numbers, (n) => n * 2),
  },
  lopsided: {
    serial: () => visit(1, LARGE, 0),
    concrt: () => visitInParallel(1, LARGE, 0),
    listed: () => visitListed(1, LARGE, 0),
  },
};

const [work, contender] = process.argv.slice(2);
const started = performance.now();
const result = calls[work][contender]();
const milliseconds = performance.now() - started;
console.log(JSON.stringify({ milliseconds, result } satisfies FirstCall));
