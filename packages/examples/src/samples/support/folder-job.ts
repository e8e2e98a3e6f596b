/** What the samples that turn one folder into another have in common. */
import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { decodeText } from './decode-text';
import { quit } from './quit';
import { scratchFolder } from './scratch-folder';

export const BAD_FILE = 1;

/** A new folder with so many files, for a run that was given none. */
export function exampleFolder(
  count: number,
  fileFor: (n: number) => [name: string, text: string],
): string {
  const folder = join(scratchFolder(), 'example');
  mkdirSync(folder);
  for (let n = 1; n <= count; n++) {
    const [name, text] = fileFor(n);
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** The paths of the matching files below a folder, from that folder on and in order. */
export function filesIn(folder: string, pattern: RegExp, kind: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    quit(`${folder} is not a folder.`, BAD_FILE);
  const isWanted = (name: string) =>
    pattern.test(name) &&
    !name.split(sep).includes('node_modules') &&
    statSync(join(folder, name), { throwIfNoEntry: false })?.isFile();
  const names = (readdirSync(folder, { recursive: true }) as string[]).filter(isWanted);
  return names.length > 0 ? names.sort() : quit(`${folder} has no ${kind} files.`, BAD_FILE);
}

/** Reads a text file however it was saved. */
export async function readText(path: string): Promise<string> {
  const decoded = decodeText(await readFile(path));
  if (!decoded) throw new Error(`${path} is not a text file.`);
  return decoded.text;
}

export function writeInto(folder: string, name: string, text: string): void {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), text);
}
