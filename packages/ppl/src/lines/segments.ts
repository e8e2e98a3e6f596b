/** A segment of a file has the lines that start within its bytes. Any thread can read one by itself. */
import { Buffer } from 'node:buffer';
import { fstatSync } from 'node:fs';
import { afterLineEnd, findLineEnd, unitOf } from './encodings';
import { boundsIn, linesIn, readAt, withDescriptor, type TextFile } from './files';

/**
 * Lines are read so many bytes at a time. They stay in the cache, and one that is kept pins no more.
 * A string of 128 KB would get fresh pages of its own.
 */
const BLOCK_BYTES = 120_000;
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

/** Fresh pages cost more than the reading. A block is decoded before any of the user's code runs. */
let scratch: Buffer | undefined;

const changedError = ({ path }: TextFile): Error =>
  new Error(`${path} was replaced or cut short while it was being read. Run the chain on a copy.`);

class BlockReader {
  constructor(
    private readonly file: TextFile,
    private readonly descriptor: number,
  ) {
    if (fstatSync(descriptor).ino !== file.inode) throw changedError(file);
  }

  private read(from: number, to: number, room?: Buffer): Buffer {
    const length = Math.min(to, this.file.size) - from;
    const bytes = room?.subarray(0, length) ?? Buffer.allocUnsafe(length);
    if (readAt(this.descriptor, bytes, from) < length) throw changedError(this.file);
    return bytes;
  }

  private countLinesBefore(position: number): number | undefined {
    if (position > MOST_COUNTED_BYTES) return undefined;
    const bounds = boundsIn(this.read(this.file.start, position), this.file.encoding);
    let count = 0;
    while (!bounds.next().done) count++;
    return count;
  }

  /** The lines that start within a block. */
  linesBetween(from: number, to: number): string[] {
    const { file } = this;
    const { encoding, size, maxLineBytes } = file;
    const unit = unitOf(encoding);
    // A line starts at `from` if one ends just before.
    const origin = from === file.start ? from : from - unit;
    scratch ??= Buffer.allocUnsafe(2 + BLOCK_BYTES + OVERHANG_BYTES);
    let bytes = this.read(origin, to + OVERHANG_BYTES, scratch);
    const before = origin === from ? 0 : findLineEnd(bytes, 0, encoding);
    const start = origin === from || before < 0 ? 0 : afterLineEnd(bytes, before, encoding);
    const position = origin + start;
    if (before < 0 || position >= to) return [];
    const last = Math.max(start, to - origin - unit - ((to - origin) % unit));
    const linesUpTo = (end: number) =>
      linesIn(bytes.subarray(start, end), file, position, () => this.countLinesBefore(position));
    for (let overhang = OVERHANG_BYTES; ; overhang *= 8) {
      const end = findLineEnd(bytes, last, encoding);
      const isAtEnd = origin + bytes.length === size;
      // The unit after a CR must be there too.
      if (end >= 0 && (isAtEnd || end + 2 * unit <= bytes.length))
        return linesUpTo(afterLineEnd(bytes, end, encoding));
      if (isAtEnd || bytes.length - last > maxLineBytes + 2 * unit) return linesUpTo(bytes.length);
      bytes = this.read(origin, to + Math.min(8 * overhang, maxLineBytes + 4 * unit));
    }
  }
}

/** @param visit gets some of the lines, and how many bytes they stand for. It returns true to stop */
export function readSegment(
  segment: Segment,
  visit: (lines: string[], bytes: number) => boolean | void,
): void {
  if (segment.from >= segment.to) return;
  withDescriptor(segment.path, (descriptor) => {
    const reader = new BlockReader(segment, descriptor);
    for (let from = segment.from; from < segment.to; from += BLOCK_BYTES) {
      const to = Math.min(from + BLOCK_BYTES, segment.to);
      if (visit(reader.linesBetween(from, to), to - from)) return;
    }
  });
}
