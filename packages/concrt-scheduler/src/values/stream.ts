/** Numbers, text and bytes as a run of 32-bit words. */
import { CaptureError } from '../base/errors';
import { denoCore } from '../base/runtimes';
import { words } from '../memory/arena';
import { makeBlob, makeEmptyBlob, readBlob } from '../memory/blobs';
import { Buffer } from '../platform/host';

const INITIAL_WORDS = 4096;
const MAX_SPARE_WORDS = 2 ** 20;
const BULK_BYTES = 2 ** 16;
/** Below this, a loop in JavaScript beats a call into Node. */
const SHORT_TEXT = 24;
const WIDE = /[\u0100-\uffff]/;
/** An array of each short length, for the code units of a text that is being read. */
const UNITS = Array.from({ length: SHORT_TEXT + 1 }, (_, length) =>
  Array.from({ length }, () => 0),
);

/** Just under 4 GiB, the most that one `Buffer` spans on Node 20. */
const MAX_WORDS = 2 ** 30 - 1;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);
let spareWords: Int32Array | undefined;

/** Deno writes Latin-1 some 70 times slower than UTF-8, which gives the same bytes for ASCII. */
const prefersUtf8 = denoCore !== undefined;

function narrowEncodingOf(text: string): BufferEncoding {
  return prefersUtf8 && Buffer.byteLength(text) === text.length ? 'utf8' : 'latin1';
}

function bytesOf(view: Int32Array, word: number, length: number): Buffer {
  return Buffer.from(view.buffer, view.byteOffset + word * 4, length);
}

/**
 * Copies into a buffer of the same length. To or from shared memory, `set` goes byte by byte unless
 * the two are aligned alike, and so takes four times as long.
 */
export function copyBytes(source: Uint8Array, target: Buffer): void {
  if (source.length > 0) target.fill(source);
}

const arenaBytes = bytesOf(words, 0, words.byteLength);

/** A code unit of the short text that begins at a word. */
function unitAt(source: Int32Array, start: number, at: number): number {
  return (source[start + (at >> 1)] >>> ((at & 1) << 4)) & 0xffff;
}

/** Bytes or text that are so long that they are copied only once, at the end. */
interface Bulk {
  /** Where it belongs among the writer's own words, and in the stream. */
  readonly at: number;
  readonly position: number;
  readonly byteLength: number;
  copyTo(target: Buffer): void;
}

const wordsFor = (byteLength: number): number => Math.ceil(byteLength / 4);

function tooLargeError(): CaptureError {
  return new CaptureError(
    'A value that must be copied to another thread takes over 4 GiB, which is the limit. Keep ' +
      'its data in a sharedArray, which is not copied.',
  );
}

export class Writer {
  private words = spareWords ?? new Int32Array(INITIAL_WORDS);
  private allBytes: Buffer | undefined = undefined;
  private length = 0;
  private bulks: Bulk[] | undefined = undefined;
  private bulkWords = 0;

  constructor() {
    spareWords = undefined;
  }

  get position(): number {
    return this.length + this.bulkWords;
  }

  private reserve(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.words.length) this.grow(2 * start);
    return start;
  }

  private grow(ample: number): void {
    if (this.length > MAX_WORDS) throw tooLargeError();
    const larger = new Int32Array(
      Math.min(Math.max(this.length + INITIAL_WORDS, ample), MAX_WORDS),
    );
    larger.set(this.words);
    this.words = larger;
    this.allBytes = undefined;
  }

  int(value: number): void {
    const at = this.reserve(1);
    this.words[at] = value;
  }

  float(value: number): void {
    const at = this.reserve(2);
    double[0] = value;
    this.words[at] = halves[0];
    this.words[at + 1] = halves[1];
  }

  /** As UTF-16, which keeps lone surrogates. A negative length marks long text in Latin-1. */
  text(value: string): void {
    if (value.length > SHORT_TEXT) return this.longText(value);
    this.int(value.length);
    let at = this.reserve((value.length + 1) >> 1);
    for (let unit = 0; unit < value.length; unit += 2) {
      const second = unit + 1 < value.length ? value.charCodeAt(unit + 1) : 0;
      this.words[at++] = value.charCodeAt(unit) | (second << 16);
    }
  }

  private longText(value: string): void {
    const isWide = WIDE.test(value);
    const byteLength = isWide ? 2 * value.length : value.length;
    this.int(isWide ? value.length : -value.length);
    const encoding = isWide ? 'utf16le' : narrowEncodingOf(value);
    if (byteLength >= BULK_BYTES) return this.bulkText(value, byteLength, encoding);
    const at = this.reserve((byteLength + 3) >> 2);
    this.allBytes ??= bytesOf(this.words, 0, this.words.byteLength);
    this.allBytes.write(value, at * 4, byteLength, encoding);
  }

  private bulkText(value: string, byteLength: number, encoding: BufferEncoding): void {
    this.bulk(byteLength, (target) => target.write(value, encoding));
  }

  private bulk(byteLength: number, copyTo: Bulk['copyTo']): void {
    (this.bulks ??= []).push({ at: this.length, position: this.position, byteLength, copyTo });
    this.bulkWords += wordsFor(byteLength);
  }

  bytes(buffer: ArrayBuffer, offset = 0, byteLength = buffer.byteLength): void {
    this.float(byteLength);
    // A detached buffer has no bytes, and allows no view.
    if (byteLength === 0) return;
    const bytes = new Uint8Array(buffer, offset, byteLength);
    if (byteLength >= BULK_BYTES)
      return this.bulk(byteLength, (target) => copyBytes(bytes, target));
    const at = this.reserve(wordsFor(byteLength));
    bytesOf(this.words, at, byteLength).set(bytes);
  }

  /** Takes back what was written after a position. */
  rewind(position: number): void {
    const { bulks } = this;
    while (bulks?.length && bulks.at(-1)!.position >= position)
      this.bulkWords -= wordsFor(bulks.pop()!.byteLength);
    this.length = position - this.bulkWords;
  }

  /** The writer is then spent. */
  discard(): void {
    if (this.words.length <= MAX_SPARE_WORDS) spareWords = this.words;
  }

  /** Adds words that `takeWords` gave. */
  run(run: Int32Array): void {
    const at = this.reserve(run.length);
    this.words.set(run, at);
  }

  /** What was written. The writer is then spent. */
  takeWords(): Int32Array {
    const taken = new Int32Array(this.position);
    this.copyTo(taken, 0);
    this.discard();
    return taken;
  }

  private copyTo(target: Int32Array, start: number): void {
    let [from, to] = [0, start];
    for (const { at, position, byteLength, copyTo } of this.bulks ?? []) {
      target.set(this.words.subarray(from, at), to);
      copyTo(bytesOf(target, start + position, byteLength));
      [from, to] = [at, start + position + wordsFor(byteLength)];
    }
    target.set(this.words.subarray(from, this.length), to);
  }

  private blobWithBulks(mentioned: readonly number[]): number {
    if (this.position > MAX_WORDS) throw tooLargeError();
    const blob = makeEmptyBlob(this.position, mentioned);
    const { source, start } = readBlob(blob);
    this.copyTo(source, start);
    return blob;
  }

  /** Copies what was written into a blob, which the caller holds. The writer is then spent. */
  finish(mentioned: readonly number[]): number {
    const blob = this.bulks
      ? this.blobWithBulks(mentioned)
      : makeBlob(this.words, this.length, mentioned);
    this.discard();
    return blob;
  }
}

export class Reader {
  private readonly words: Int32Array;
  private readonly allBytes: Buffer;
  private end: number;
  private position: number;

  constructor(blob: number) {
    ({ source: this.words, start: this.position, end: this.end } = readBlob(blob));
    this.allBytes = this.words === words ? arenaBytes : bytesOf(this.words, 0, this.end * 4);
  }

  get isAtEnd(): boolean {
    return this.position === this.end;
  }

  /** Reads the trailer, which the stream's last word measures, and leaves it out of the stream. */
  trailer(read: () => void): void {
    const [{ position }, last] = [this, this.end - 1];
    const start = last - this.words[last];
    [this.position, this.end] = [start, last];
    read();
    [this.position, this.end] = [position, start];
  }

  int(): number {
    return this.words[this.position++];
  }

  float(): number {
    halves[0] = this.int();
    halves[1] = this.int();
    return double[0];
  }

  skipText(): void {
    const length = this.int();
    this.position += ((length < 0 ? -length : 2 * length) + 3) >> 2;
  }

  text(): string {
    const length = this.int();
    const { position } = this;
    const byteLength = length < 0 ? -length : 2 * length;
    this.position += (byteLength + 3) >> 2;
    if (length < 0 || length > SHORT_TEXT) {
      return this.allBytes.toString(
        length < 0 ? 'latin1' : 'utf16le',
        4 * position,
        4 * position + byteLength,
      );
    }
    const units = UNITS[length];
    for (let at = 0; at < length; at++) units[at] = unitAt(this.words, position, at);
    return String.fromCharCode.apply(null, units);
  }

  /** A view into the stream, not a copy. */
  bytes(): Buffer {
    const length = this.float();
    const view = bytesOf(this.words, this.position, length);
    this.position += Math.ceil(length / 4);
    return view;
  }
}
