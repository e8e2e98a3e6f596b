import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { inputFile } from '../files.mjs';

let count = 0;
// An event for each line is quicker than `for await`.
const lines = createInterface({ input: createReadStream(inputFile), crlfDelay: Infinity });
lines.on('line', (line) => {
  if (JSON.parse(line).status >= 500) count++;
});
await once(lines, 'close');
console.log(count);
