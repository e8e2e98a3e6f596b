/** The lines of what can only be read from its start on. Each is given as soon as its end has come. */
import { Buffer } from 'node:buffer';
import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { CR, LF, afterLineEnd, detect, findLineEnd, mayBeMark, unitAt, unitOf } from './encodings';
import { linesIn, longLineError, type Text, type TextSettings } from './files';

const CHUNK_BYTES = 2 ** 16;
const RETRY_MS = 1;

class Splitter {
  private text: Text | undefined = undefined;
  /** Whole code units with no line end among them, and then what has yet to be looked at. */
  private held: Buffer[] = [];
  private heldBytes = 0;
  private fresh: Buffer = Buffer.alloc(0);
  private position = 0;
  private count = 0;
  private followsReturn = false;

  constructor(private readonly settings: TextSettings) {}

  private skip(bytes: number): void {
    this.fresh = this.fresh.subarray(bytes);
    this.position += bytes;
  }

  private hold(bytes: number): void {
    this.held.push(this.fresh.subarray(0, bytes));
    this.heldBytes += bytes;
    this.fresh = this.fresh.subarray(bytes);
  }

  /** The position after the last line end in what is fresh, or 0. */
  private endOfLines(encoding: string): number {
    const { fresh } = this;
    if (findLineEnd(fresh, 0, encoding) < 0) return 0;
    const unit = unitOf(encoding);
    let end = fresh.length - (fresh.length % unit) - unit;
    while (![CR, LF].includes(unitAt(fresh, end, encoding))) end -= unit;
    return afterLineEnd(fresh, end, encoding);
  }

  /** @param chunk undefined at the end */
  push(chunk: Buffer | undefined): string[] {
    if (chunk) this.fresh = Buffer.concat([this.fresh, chunk]);
    if (this.text === undefined) {
      if (chunk && (mayBeMark(this.fresh) || (this.fresh.length < 2 && this.fresh[0] !== LF)))
        return [];
      const [encoding, start] = detect(this.fresh, this.settings.encoding, this.settings.path);
      this.text = { ...this.settings, encoding };
      this.skip(start);
    }
    const { text } = this;
    const unit = unitOf(text.encoding);
    if (this.followsReturn && this.fresh.length >= unit) {
      if (unitAt(this.fresh, 0, text.encoding) === LF) this.skip(unit);
      this.followsReturn = false;
    }
    const end = chunk ? this.endOfLines(text.encoding) : this.fresh.length;
    const lines = end > 0 || !chunk ? this.release(end, text) : [];
    this.hold(this.fresh.length - (this.fresh.length % unit));
    if (this.heldBytes > text.maxLineBytes) throw longLineError(text, this.position);
    return lines;
  }

  private release(end: number, text: Text): string[] {
    this.hold(end);
    const bytes = Buffer.concat(this.held);
    const lines = linesIn(bytes, text, this.position, () => this.count);
    const last = bytes.length - unitOf(text.encoding);
    this.followsReturn =
      last >= 0 &&
      unitAt(bytes, last, text.encoding) === CR &&
      this.fresh.length < unitOf(text.encoding);
    this.position += bytes.length;
    this.count += lines.length;
    [this.held, this.heldBytes] = [[], 0];
    return lines;
  }
}

/** Node makes its standard input non-blocking, once anything has used that. */
function readWaiting(descriptor: number, bytes: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, bytes);
    } catch (error) {
      const { code } = error as { code?: string };
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/** A parent process may give a socket for standard input, which cannot be opened by its path. */
const isStandardInput = (path: string): boolean => path === '/dev/stdin';

function* readLines(settings: TextSettings): Generator<string> {
  const descriptor = isStandardInput(settings.path) ? 0 : openSync(settings.path, 'r');
  try {
    const [splitter, chunk] = [new Splitter(settings), Buffer.allocUnsafe(CHUNK_BYTES)];
    for (let count; (count = readWaiting(descriptor, chunk)) > 0;)
      yield* splitter.push(chunk.subarray(0, count));
    yield* splitter.push(undefined);
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
}

/** Iterable in both ways, once. `destroy` ends an async reading that is waiting. */
export function pipedLines(
  settings: TextSettings,
): Iterable<string> & AsyncIterable<string> & { destroy(): void } {
  let stream: (AsyncIterable<Buffer> & { destroy(): unknown }) | undefined;
  return {
    [Symbol.iterator]: () => readLines(settings),
    async *[Symbol.asyncIterator]() {
      const splitter = new Splitter(settings);
      stream =
        isStandardInput(settings.path) && isMainThread
          ? process.stdin
          : createReadStream(settings.path);
      for await (const chunk of stream) for (const line of splitter.push(chunk)) yield line;
      yield* splitter.push(undefined);
    },
    destroy: () => void stream?.destroy(),
  };
}
