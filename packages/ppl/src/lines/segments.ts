/** A segment of a file has the lines that start within its bytes. Any thread can read one by itself. */
import { Buffer } from 'node:buffer';
import { fstatSync } from 'node:fs';
import { afterLineEnd, findLineEnd, unitOf } from './encodings';
import { boundsIn, linesIn, readAt, withDescriptor, type TextFile } from './files';

export const LARGEST_SEGMENT = 2 ** 20;
/** Lines are decoded so many bytes at a time. They stay in the cache, and one that is kept pins no more. */
const BLOCK_BYTES = 2 ** 16;
/** Enough to reach the end of most last lines with no second read. */
const OVERHANG_BYTES = 4096;
/** An error further in gives no line number. */
const MOST_COUNTED_BYTES = 2 ** 25;

export interface Segment extends TextFile {
  readonly from: number;
  readonly to: number;
}

export function segmentOf(file: TextFile, from: number, to: number): Segment {
  const toUnit = (at: number) =>
    at === file.size ? at : Math.max(file.start, at - (at % unitOf(file.encoding)));
  return { ...file, from: toUnit(from), to: toUnit(to) };
}

function read({ path, inode, size }: TextFile, from: number, to: number): Buffer {
  const bytes = Buffer.allocUnsafe(Math.min(to, size) - from);
  const isSame = (descriptor: number) =>
    fstatSync(descriptor).ino === inode && readAt(descriptor, bytes, from) === bytes.length;
  if (withDescriptor(path, isSame)) return bytes;
  throw new Error(
    `${path} was replaced or cut short while it was being read. Run the chain on a copy.`,
  );
}

function countLinesBefore(file: TextFile, position: number): number | undefined {
  if (position > MOST_COUNTED_BYTES) return undefined;
  const bounds = boundsIn(read(file, file.start, position), file.encoding);
  let count = 0;
  while (!bounds.next().done) count++;
  return count;
}

/** The bytes of a segment's whole lines, and their position. */
function readWholeLines(segment: Segment): [bytes: Buffer, position: number] {
  const { encoding, from, to, size } = segment;
  const unit = unitOf(encoding);
  // A line starts at `from` if one ends just before.
  const origin = from === segment.start ? from : from - unit;
  let bytes = read(segment, origin, to + OVERHANG_BYTES);
  const before = origin === from ? 0 : findLineEnd(bytes, 0, encoding);
  const start = origin === from || before < 0 ? 0 : afterLineEnd(bytes, before, encoding);
  if (before < 0 || origin + start >= to) return [bytes.subarray(0, 0), from];
  const last = Math.max(start, to - origin - unit - ((to - origin) % unit));
  for (let overhang = OVERHANG_BYTES; ; overhang *= 8) {
    const end = findLineEnd(bytes, last, encoding);
    const isAtEnd = origin + bytes.length === size;
    // The unit after a CR must be there too.
    if (end >= 0 && (isAtEnd || end + 2 * unit <= bytes.length))
      return [bytes.subarray(start, afterLineEnd(bytes, end, encoding)), origin + start];
    if (isAtEnd || bytes.length - last > segment.maxLineBytes + 2 * unit)
      return [bytes.subarray(start), origin + start];
    bytes = read(segment, origin, to + Math.min(8 * overhang, segment.maxLineBytes + 4 * unit));
  }
}

/** @param visit gets some of the lines, and how many bytes they took. It returns true to stop */
export function readSegment(
  segment: Segment,
  visit: (lines: string[], bytes: number) => boolean | void,
): void {
  if (segment.from >= segment.to) return;
  const [bytes, position] = readWholeLines(segment);
  for (let from = 0; from < bytes.length;) {
    const end = findLineEnd(bytes, from + BLOCK_BYTES, segment.encoding);
    const to = end < 0 ? bytes.length : afterLineEnd(bytes, end, segment.encoding);
    const at = position + from;
    const lines = linesIn(bytes.subarray(from, to), segment, at, () =>
      countLinesBefore(segment, at),
    );
    if (visit(lines, to - from)) return;
    from = to;
  }
}
