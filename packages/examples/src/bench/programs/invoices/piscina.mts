import { printDigest, readInput } from '../files.mjs';
import { mapInBatches, startPool } from '../pool.mjs';
import type { Order, Invoice } from './work.mjs';

const pool = startPool<Order[], Invoice[]>(new URL('./work.mjs', import.meta.url));
const orders = readInput<Order[]>();
printDigest(await mapInBatches(pool, orders));
