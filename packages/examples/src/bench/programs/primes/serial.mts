import { readInput } from '../files.mjs';
import { isPrime } from './work.mjs';

const limit = readInput<number>();
let count = 0;
for (let candidate = 0; candidate < limit; candidate++) if (isPrime(candidate)) count++;
console.log(count);
