import { parallelTransform } from '@concrt/ppl';
import { printDigest, readInput } from '../files.mjs';
import { render } from './work.mjs';

const pages = readInput<string[]>();
printDigest(parallelTransform(pages, render));
