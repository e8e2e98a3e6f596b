/**
 * The encoded form of a pool: a buffer that unrelated small `Buffer`s are cut from. Only the runs of
 * bytes that the value has views on travel, and views that overlap still do on arrival.
 *
 * Work gets each run at its old offset, between zeros, so that its patches and the views in its
 * reply fit the original. A value that its receiver will own gets the runs side by side.
 */
import { isNodePool } from '../platform/buffer-pool';
import { types } from '../platform/host';
import type { Reader, Writer } from './stream';

/** The size of the largest element of any typed array. */
const ALIGNMENT = 8;

interface Span {
  readonly start: number;
  end: number;
  /** The size of the largest element of its views. */
  width: number;
}

/** Some bytes of a pool, as a view into the stream. */
export interface Run {
  readonly start: number;
  readonly width: number;
  readonly bytes: Uint8Array;
  /** Where it begins in the buffer that is made for it. */
  place: number;
}

/** The decoded pools, whose views are no more related than they were. */
const copies = new WeakSet<object>();

/** Whether a view should travel without the rest of its buffer. */
export function isPartOfPool({ buffer, byteLength }: ArrayBufferView): boolean {
  if (byteLength === buffer.byteLength) return false;
  return copies.has(buffer) || (!types.isSharedArrayBuffer(buffer) && isNodePool(buffer));
}

function merged(spans: Span[]): Span[] {
  const runs: Span[] = [];
  for (const span of spans.sort((one, other) => one.start - other.start)) {
    const last = runs.at(-1);
    if (last && (span.start < last.end || span.start === last.start)) {
      last.end = Math.max(last.end, span.end);
      last.width = Math.max(last.width, span.width);
    } else {
      runs.push(span);
    }
  }
  return runs;
}

/** Gathers the views on each pool of a value, and then writes their bytes. */
export class PoolWriter {
  private pools: Map<ArrayBufferLike, Span[]> | undefined = undefined;

  /** For the pool's shell. */
  add(pool: ArrayBuffer): void {
    (this.pools ??= new Map()).set(pool, []);
  }

  /** Does nothing if the view's buffer travels whole, or only by its number. */
  cover({
    buffer,
    byteOffset,
    byteLength,
    BYTES_PER_ELEMENT = 1,
  }: ArrayBufferView & { BYTES_PER_ELEMENT?: number }): void {
    this.pools
      ?.get(buffer)
      ?.push({ start: byteOffset, end: byteOffset + byteLength, width: BYTES_PER_ELEMENT });
  }

  write(writer: Writer): void {
    writer.int(this.pools?.size ?? 0);
    this.pools?.forEach((spans, pool) => {
      const runs = merged(spans);
      writer.int(pool.byteLength);
      writer.int(runs.length);
      for (const { start, end, width } of runs) {
        writer.int(start);
        writer.int(width);
        writer.bytes(pool as ArrayBuffer, start, end - start);
      }
    });
  }
}

/** Puts runs side by side, each aligned as it was. Returns where they end. */
function pack(runs: readonly Run[]): number {
  let end = 0;
  for (const run of runs) {
    run.place = end + ((run.start - end) & (ALIGNMENT - 1));
    end = run.place + run.bytes.length;
  }
  return end;
}

/** Makes the pools of one stream, in the order of their shells. */
export class PoolReader {
  private readonly pools: { readonly size: number; readonly runs: Run[] }[] = [];
  private made = 0;
  private packed: Map<unknown, readonly Run[]> | undefined = undefined;

  read(reader: Reader): void {
    for (let pools = reader.int(); pools > 0; pools--) {
      const [size, runs] = [reader.int(), [] as Run[]];
      for (let left = reader.int(); left > 0; left--) {
        const start = reader.int();
        runs.push({ start, width: reader.int(), bytes: reader.bytes(), place: start });
      }
      this.pools.push({ size, runs });
    }
  }

  makeNext(keepsOffsets: boolean): { buffer: ArrayBuffer; runs: readonly Run[] } {
    const { size, runs } = this.pools[this.made++];
    const all = new Uint8Array(keepsOffsets ? size : pack(runs));
    for (const { bytes, place } of runs) all.set(bytes, place);
    const { buffer } = all;
    if (!keepsOffsets) (this.packed ??= new Map()).set(buffer, runs);
    if (keepsOffsets || runs.length > 1) copies.add(buffer);
    return { buffer, runs };
  }

  /** Where a view begins in a decoded buffer, given where it began in the original. */
  offsetIn(buffer: unknown, offset: number): number {
    const runs = this.packed?.get(buffer);
    if (runs === undefined) return offset;
    let [low, high] = [0, runs.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (runs[middle].start <= offset) low = middle;
      else high = middle - 1;
    }
    return runs[low].place + offset - runs[low].start;
  }
}
