/** Each program reads the file that its argument names, and prints what it made of it. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

export const inputFile: string = process.argv[2];

export function readInput<Input>(): Input {
  return JSON.parse(readFileSync(inputFile, 'utf8')) as Input;
}

export function printDigest(results: readonly unknown[]): void {
  console.log(results.length, createHash('sha1').update(JSON.stringify(results)).digest('hex'));
}
