/** The worker file of piscina and tinypool. */
import { runRange, type Loop } from '../kernels';

export interface Share {
  readonly loop: Loop;
  readonly count: number;
  readonly threads: number;
  /** The next unclaimed index, which all workers add to. */
  readonly cursor: Int32Array;
}

export interface Slice {
  readonly loop: Loop;
  readonly from: number;
  readonly to: number;
}

/** No chunk is smaller than the loop divided by this. */
const FINEST = 400;

/** One task for each thread, pulling ever smaller chunks from a shared counter, to end level. */
export function drain({ loop, count, threads, cursor }: Share): number {
  for (let total = 0; ;) {
    const left = count - Atomics.load(cursor, 0);
    const chunk = Math.ceil(Math.max(left / (4 * threads), count / FINEST));
    const from = Atomics.add(cursor, 0, chunk);
    if (from >= count) return total;
    total += runRange(loop, from, Math.min(from + chunk, count));
  }
}

export function slice({ loop, from, to }: Slice): number {
  return runRange(loop, from, to);
}

export function double(value: number): number {
  return value * 2;
}
