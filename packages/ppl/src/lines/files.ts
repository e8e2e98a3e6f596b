/** Finds out what a text file is, and words what can be wrong with one. */
import { Buffer } from 'node:buffer';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeValue, requireInteger } from '@concrt/scheduler/internal';
import { afterLineEnd, decode, detect, encodingNamed, findLineEnd } from './encodings';

const MB = 2 ** 20;
/** V8's longest string is about twice the most. */
const [USUAL_LINE_BYTES, MOST_LINE_BYTES] = [64 * MB, 256 * MB];
const HEAD_BYTES = 4096;
const SHOWN_CHARACTERS = 40;

export interface TextSettings {
  readonly path: string;
  readonly encoding: string | undefined;
  readonly maxLineBytes: number;
}

export interface Text extends TextSettings {
  readonly encoding: string;
}

/** A regular file, as it was when its chain began. */
export interface TextFile extends Text {
  readonly size: number;
  /** Where its first line starts. */
  readonly start: number;
  readonly inode: number;
}

export function settingsFor(
  path: unknown,
  encoding: unknown,
  maxLineBytes: unknown = USUAL_LINE_BYTES,
): TextSettings {
  const isUrl = typeof path === 'object' && path !== null && 'href' in path;
  if (typeof path !== 'string' && !isUrl) {
    throw new TypeError(
      `parallel.lines needs a path, but got ${describeValue(path)}. For a stream, give parallel a readline interface.`,
    );
  }
  requireInteger(maxLineBytes, 'maxLineBytes', 1);
  if (maxLineBytes > MOST_LINE_BYTES)
    throw new RangeError(
      `maxLineBytes must be at most ${MOST_LINE_BYTES}, but is ${maxLineBytes}.`,
    );
  return {
    path: isUrl ? fileURLToPath(path as URL) : resolve(path as string),
    encoding: encoding === undefined ? undefined : encodingNamed(encoding),
    maxLineBytes,
  };
}

export function withDescriptor<Result>(path: string, use: (descriptor: number) => Result): Result {
  const descriptor = openSync(path, 'r');
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Fills a buffer from a position, as far as the file goes. Says how far that is. */
export function readAt(descriptor: number, bytes: Buffer, position: number): number {
  let filled = 0;
  for (let count = -1; count !== 0 && filled < bytes.length; filled += count)
    count = readSync(descriptor, bytes, filled, bytes.length - filled, position + filled);
  return filled;
}

/** Undefined for what can only be read from its start on: a pipe, a device, or a file that hides its size. */
export function openText(settings: TextSettings): TextFile | undefined {
  const { path } = settings;
  const stats = statSync(path);
  if (stats.isDirectory()) {
    const error = new Error(`EISDIR: ${path} is a directory. Give parallel.lines a file.`);
    throw Object.assign(error, { code: 'EISDIR', path });
  }
  if (!stats.isFile() || stats.size === 0) return undefined;
  const head = Buffer.allocUnsafe(Math.min(HEAD_BYTES, stats.size));
  if (withDescriptor(path, (descriptor) => readAt(descriptor, head, 0)) < head.length)
    return undefined;
  const [encoding, start] = detect(head, settings.encoding, path);
  return { ...settings, encoding, start, size: stats.size, inode: stats.ino };
}

export function longLineError({ path, maxLineBytes }: Text, position: number): RangeError {
  return new RangeError(
    `The line that starts at byte ${position} of ${path} is longer than ${maxLineBytes} bytes. ` +
      'Raise the `maxLineBytes` option, or check that this is a text file of lines.',
  );
}

/**
 * Splits whole lines.
 * @param position where the bytes are in the file
 * @param linesBefore counts the lines before the bytes, if that is cheap
 */
export function linesIn(
  bytes: Buffer,
  text: Text,
  position: number,
  linesBefore: () => number | undefined,
): string[] {
  for (const [start, end] of bytes.length > text.maxLineBytes ? boundsIn(bytes, text.encoding) : [])
    if (end - start > text.maxLineBytes) throw longLineError(text, position + start);
  const decoded = decode(bytes, text.encoding);
  if (decoded === undefined) throw invalidTextError(bytes, text, position, linesBefore());
  const lines = decoded.split(decoded.includes('\r') ? /\r\n?|\n/ : '\n');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** Where each line starts and ends. */
export function* boundsIn(
  bytes: Buffer,
  encoding: string,
): Generator<[start: number, end: number]> {
  for (let start = 0; start < bytes.length;) {
    const end = findLineEnd(bytes, start, encoding);
    yield [start, end < 0 ? bytes.length : end];
    if (end < 0) return;
    start = afterLineEnd(bytes, end, encoding);
  }
}

function invalidTextError(
  bytes: Buffer,
  { path, encoding }: Text,
  position: number,
  linesBefore?: number,
): TypeError {
  const bounds = [...boundsIn(bytes, encoding)];
  const index = bounds.findIndex((each) => decode(bytes.subarray(...each), encoding) === undefined);
  const [start, end] = bounds[index];
  const line = linesBefore === undefined ? 'The line' : `Line ${linesBefore + index + 1}`;
  const shown = bytes.toString('latin1', start, Math.min(end, start + SHOWN_CHARACTERS));
  return new TypeError(
    `${line} of ${path}, which starts at byte ${position + start} with ${JSON.stringify(shown)}, is not valid ` +
      `${encoding}. Name the file's encoding in the \`encoding\` option, such as { encoding: 'windows-1252' }.`,
  );
}
