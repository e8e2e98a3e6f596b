import { parallel } from '@concrt/ppl';
import { inputFile } from '../files.mjs';

const failures = parallel.lines(inputFile).filter((line) => JSON.parse(line).status >= 500);
console.log(failures.count());
