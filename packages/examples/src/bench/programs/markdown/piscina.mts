import { printDigest, readInput } from '../files.mjs';
import { mapInBatches, startPool } from '../pool.mjs';

const pool = startPool<string[], string[]>(new URL('./work.mjs', import.meta.url));
const pages = readInput<string[]>();
printDigest(await mapInBatches(pool, pages));
