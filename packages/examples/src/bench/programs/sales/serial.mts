import { readFileSync } from 'node:fs';
import { inputFile } from '../files.mjs';
import { partsOf, printTotals, revenue } from './work.mjs';

const csv = readFileSync(inputFile);
printTotals(partsOf(csv).map((part) => revenue(csv, part)));
