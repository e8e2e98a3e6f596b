/** Reads whole files, and writes to one that all threads of the process share by its descriptor. */
import { openSync, readFileSync, statSync, writeSync } from 'node:fs';
import { Buffer } from './host';

export const processId: number = process.pid;

/** Makes or empties a regular file, and returns its descriptor. */
export function createFile(path: string): number {
  // Opening a pipe would block until something read it.
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw new Error('it is not a regular file');
  }
  return openSync(path, 'w');
}

/** @returns the position after the text */
export function writeAt(descriptor: number, text: string, position: number): number {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length;) {
    written += writeSync(descriptor, bytes, written, bytes.length - written, position + written);
  }
  return position + bytes.length;
}

/** Empty if it cannot be read. */
export function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
