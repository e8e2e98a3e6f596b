import { pathToFileURL } from 'node:url';

/** A path as a `sourceURL` comment can hold it: as a URL, if it has a space or a quote. */
export function scriptNameFor(file: string): string {
  return /[\s'"]/.test(file) ? pathToFileURL(file).href.replaceAll("'", '%27') : file;
}
