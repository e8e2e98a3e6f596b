import { readFileSync } from 'node:fs';
import { parallelTransform } from '@concrt/ppl';
import { inputFile } from '../files.mjs';
import { partsOf, printTotals, revenue } from './work.mjs';

const csv = readFileSync(inputFile);
printTotals(parallelTransform(partsOf(csv), (part) => revenue(csv, part)));
