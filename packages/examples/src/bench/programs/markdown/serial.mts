import { printDigest, readInput } from '../files.mjs';
import { render } from './work.mjs';

const pages = readInput<string[]>();
printDigest(pages.map(render));
