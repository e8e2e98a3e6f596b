import { withImport } from './imports';

/** Lines to put in place of a file's `first` to `last`, which count from 1. */
export interface Edit {
  file: string;
  first: number;
  last: number;
  lines: string[];
}

const BLOCK = /\bChange (.+):(\d+)(?:-(\d+))? to:\n\n((?: {4}.*\n)+)/g;

/** The edits that an error printed. One that is printed twice counts once. */
export function parseEdits(stderr: string): Edit[] {
  const blocks = new Map([...stderr.matchAll(BLOCK)].map((match) => [match[0], match]));
  return [...blocks.values()].map(([, file, first, last = first, body]) => ({
    file,
    first: Number(first),
    last: Number(last),
    lines: body
      .split('\n')
      .slice(0, -1)
      .map((line) => line.slice(4)),
  }));
}

/** Gives a file's text after those of the edits that name it, with `everywhere` imported. */
export function applyEdits(file: string, source: string, edits: Edit[]) {
  const lines = source.split('\n');
  let untouched = lines.length;
  // From the bottom up, because every edit's numbers are those of the text that ran.
  for (const edit of edits.filter((each) => each.file === file).sort((a, b) => b.first - a.first)) {
    const { first, last } = edit;
    if (first < 1 || last < first || last > untouched) {
      throw new Error(`The edit of ${file}:${first}-${last} overlaps another, or is out of range.`);
    }
    lines.splice(first - 1, last - first + 1, ...edit.lines);
    untouched = first - 1;
  }
  return withImport(file, lines.join('\n'), 'everywhere');
}
