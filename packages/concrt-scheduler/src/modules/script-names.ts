import { pathToFileURL } from 'node:url';

/**
 * Coverage is kept by script name and offset, and a copy's offsets are not its file's. So while V8
 * records coverage, a copy's name starts with this, and the tools take it for no file at all.
 */
export const COPY_MARK = 'concrt-copy:';

const isCovering =
  Boolean(process.env.NODE_V8_COVERAGE) ||
  process.execArgv.includes('--experimental-test-coverage');

const copiedFiles = new Set<string>();

/** Whether this thread has a script, besides the file's own, with the file's name and positions. */
export const hasCopies = (file: string): boolean => copiedFiles.has(file);

/** A copy's name, as a `sourceURL` comment can hold it: a URL, if the path has a space or a quote. */
export function scriptNameFor(file: string): string {
  copiedFiles.add(file);
  const name = /[\s'"]/.test(file) ? pathToFileURL(file).href.replaceAll("'", '%27') : file;
  return isCovering ? COPY_MARK + name : name;
}

/** A script's name, or a stack, as it would be with no coverage. */
export function unmarked(text: string): string {
  return text.replaceAll(COPY_MARK, '');
}
