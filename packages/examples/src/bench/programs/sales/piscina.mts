import { openSync, readSync, statSync } from 'node:fs';
import { inputFile } from '../files.mjs';
import { startPool } from '../pool.mjs';
import { partsOf, printTotals, type SharedPart, type Totals } from './work.mjs';

const pool = startPool<SharedPart, Totals>(new URL('./work.mjs', import.meta.url));
// Read straight into shared memory, so that nothing is copied.
const bytes = new SharedArrayBuffer(statSync(inputFile).size);
const csv = Buffer.from(bytes);
readSync(openSync(inputFile, 'r'), csv);
printTotals(await Promise.all(partsOf(csv).map((part) => pool.run({ bytes, part }))));
