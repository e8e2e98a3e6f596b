import { findSourceMap } from 'node:module';
import { pathOf } from './packages';
import { COPY_MARK, unmarked } from './script-names';

const FRAME = /^(\s+at (?:.*? \()?)(.+):(\d+):(\d+)(\)?)$/gm;

/** Maps a stack from a thread that has not loaded the user's files, as Node would have here. */
export function withSourceMaps(stack: string): string {
  if (!process.sourceMapsEnabled) return stack;
  return stack.replace(FRAME, (frame, head: string, file: string, line, column, tail: string) => {
    const entry = findSourceMap(pathOf(file))?.findEntry(line - 1, column - 1);
    if (!entry || !('originalSource' in entry)) return frame;
    const { originalSource, originalLine, originalColumn } = entry;
    return `${head}${pathOf(originalSource)}:${originalLine + 1}:${originalColumn + 1}${tail}`;
  });
}

/** Gives the frames of marked copies their files' names. Node could not map those, so this does. */
export function withFileNames(stack: string, mustMap: boolean): string {
  if (!stack.includes(COPY_MARK)) return stack;
  const restore = (line: string): string =>
    mustMap && line.includes(COPY_MARK) ? withSourceMaps(unmarked(line)) : unmarked(line);
  return stack.split('\n').map(restore).join('\n');
}
