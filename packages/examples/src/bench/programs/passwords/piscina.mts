import { printDigest, readInput } from '../files.mjs';
import { mapInBatches, startPool } from '../pool.mjs';
import type { Account } from './work.mjs';

const pool = startPool<Account[], string[]>(new URL('./work.mjs', import.meta.url));
const accounts = readInput<Account[]>();
printDigest(await mapInBatches(pool, accounts));
