import { readInput } from '../files.mjs';
import { batches, startPool } from '../pool.mjs';

const pool = startPool<[number, number], number>(new URL('./work.mjs', import.meta.url));
const limit = readInput<number>();
const counts = await Promise.all(batches(limit).map((range) => pool.run(range)));
console.log(counts.reduce((left, right) => left + right));
