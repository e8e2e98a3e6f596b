/** `npm run bench [-- row...]`: runs each row in fresh processes, and prints it. */
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { THREADS } from './peers';
import { report } from './report';
import type { Measurement } from './row';
import { rows } from './rows';

function measure(...args: string[]): Measurement {
  const output = execFileSync(process.execPath, [join(__dirname, 'measure.js'), ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  return JSON.parse(output) as Measurement;
}

const wanted = process.argv.slice(2);
const ids = rows.map((row) => row.id);
const unknown = wanted.find((id) => !ids.includes(id));
if (unknown !== undefined) {
  console.error(`There is no row "${unknown}". The rows are: ${ids.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${THREADS} threads, ${cpus()[0]?.model ?? 'unknown CPU'}`);
console.log(
  'Medians of warm, interleaved runs, ± half the interquartile range. All are checked.\n',
);
for (const row of rows.filter(({ id }) => wanted.length === 0 || wanted.includes(id))) {
  const { timings } = measure(row.id);
  console.log(report(row, { ...measure(row.id, 'concrt'), timings }));
}
