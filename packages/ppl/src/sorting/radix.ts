/**
 * A stable least-significant-digit radix sort, which finds the order of 64-bit keys.
 *
 * Each pass counts the digits of each block in parallel, works out where each block's digits go,
 * and scatters the blocks in parallel. Blocks write to ranges of their own, so nothing is atomic.
 */
import { capture, sharedArray } from '@concrt/scheduler';
import { runLoop, runtime } from '@concrt/scheduler/internal';
import { chunkStart, type Chunks } from '../algorithms/partitioners';
import { tally, type Meter } from '../algorithms/progress';

const DIGIT_BITS = 11;
const DIGITS = 2 ** DIGIT_BITS;
/** A block is at least this long, as in C++. */
const MIN_BLOCK = 65_536;
const BLOCKS_PER_PROCESSOR = 4;
const SHIFTS = [0, DIGIT_BITS, 2 * DIGIT_BITS];
const SIGN = 1 << 31;

/** Which word of a 64-bit value comes first in memory. */
const LOW = new Int32Array(BigInt64Array.of(1n).buffer).indexOf(1);

export type KeyArray = Float64Array | BigInt64Array | BigUint64Array;

interface Pass {
  readonly chunks: Chunks;
  /** One word of each key, and then its index, for each item. */
  readonly source: Int32Array;
  readonly target: Int32Array;
  /** For each block, how often each digit occurs, and later where it goes. */
  readonly counts: Int32Array;
  readonly shift: number;
  readonly keys: KeyArray;
  readonly isHigh: boolean;
}

type Kernel = (pass: Pass, block: number, from: number, to: number) => void;

/** Loads a word of each key, changed so that the order of the bits is the order of the keys. */
export const loadWords: Kernel = ({ source, keys, isHigh }, _, from, to) => {
  const words = new Int32Array(keys.buffer, keys.byteOffset, 2 * keys.length);
  const type = keys[Symbol.toStringTag];
  const flip = isHigh && type !== 'BigUint64Array' ? SIGN : 0;
  const signMask = type === 'Float64Array' ? -1 : 0;
  const word = isHigh ? 1 - LOW : LOW;
  for (let at = from; at < to; at++) {
    const index = isHigh ? source[2 * at + 1] : at;
    source[2 * at] =
      words[2 * index + word] ^ (((words[2 * index + 1 - LOW] >> 31) & signMask) | flip);
    source[2 * at + 1] = index;
  }
};

export const countDigits: Kernel = ({ source, counts, shift }, block, from, to) => {
  const own = counts.subarray(block * DIGITS, (block + 1) * DIGITS).fill(0);
  for (let at = from; at < to; at++) own[(source[2 * at] >>> shift) & (DIGITS - 1)]++;
};

export const scatter: Kernel = ({ source, target, counts, shift }, block, from, to) => {
  const next = counts.slice(block * DIGITS, (block + 1) * DIGITS);
  for (let at = from; at < to; at++) {
    const word = source[2 * at];
    const place = next[(word >>> shift) & (DIGITS - 1)]++;
    target[2 * place] = word;
    target[2 * place + 1] = source[2 * at + 1];
  }
};

function overBlocks(kernel: Kernel, pass: Pass): void {
  const body = (block: number) =>
    kernel(pass, block, chunkStart(pass.chunks, block), chunkStart(pass.chunks, block + 1));
  runLoop(
    0,
    pass.chunks.count,
    1,
    capture(() => [kernel, pass, chunkStart], body),
  );
}

/** Turns counts into places. Returns false if every key has the same digit, so nothing would move. */
function placeDigits({ counts, chunks }: Pass): boolean {
  let place = 0;
  for (let digit = 0; digit < DIGITS; digit++) {
    const first = place;
    for (let at = digit; at < counts.length; at += DIGITS) {
      const count = counts[at];
      counts[at] = place;
      place += count;
    }
    if (place - first === chunks.total) return false;
  }
  return true;
}

/** The indices of shared keys, in sorted order. A NaN must be a positive one. */
export function radixOrder(keys: KeyArray, meter: Meter | undefined): Uint32Array {
  const total = keys.length;
  const count = Math.max(
    1,
    Math.min(Math.floor(total / MIN_BLOCK), BLOCKS_PER_PROCESSOR * runtime.concurrency()),
  );
  const chunks = { count, total };
  const memory = sharedArray(Int32Array, 4 * total + count * DIGITS);
  let [source, target] = [memory.subarray(0, 2 * total), memory.subarray(2 * total, 4 * total)];
  const counts = memory.subarray(4 * total);
  for (const isHigh of [false, true]) {
    for (const shift of SHIFTS) {
      const pass = { chunks, source, target, counts, shift, keys, isHigh };
      if (shift === 0) overBlocks(loadWords, pass);
      overBlocks(countDigits, pass);
      if (placeDigits(pass)) {
        overBlocks(scatter, pass);
        [source, target] = [target, source];
      }
      tally(meter, total / (2 * SHIFTS.length));
    }
  }
  for (let at = 0; at < total; at++) source[at] = source[2 * at + 1];
  return new Uint32Array(source.buffer, source.byteOffset, total);
}
