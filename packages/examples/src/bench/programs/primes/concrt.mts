import { Combinable, parallelFor } from '@concrt/ppl';
import { readInput } from '../files.mjs';
import { isPrime } from './work.mjs';

const limit = readInput<number>();
const count = new Combinable(() => 0);
parallelFor(0, limit, (candidate) => {
  if (isPrime(candidate)) count.local().value++;
});
console.log(count.combine((left, right) => left + right));
