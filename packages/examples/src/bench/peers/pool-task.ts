/** The worker file of piscina and tinypool. */
import { runRange, type Loop } from '../kernels';

export interface Share {
  readonly loop: Loop;
  readonly count: number;
  /** The next unclaimed index, which all workers add to. */
  readonly cursor: Int32Array;
}

export interface Slice {
  readonly loop: Loop;
  readonly from: number;
  readonly to: number;
}

const CHUNKS = 400;

/** One task for each thread, pulling chunks from a shared counter: balanced, and few messages. */
export function drain({ loop, count, cursor }: Share): number {
  const chunk = Math.ceil(count / CHUNKS);
  let total = 0;
  for (let from; (from = Atomics.add(cursor, 0, chunk)) < count;) {
    total += runRange(loop, from, Math.min(from + chunk, count));
  }
  return total;
}

export function slice({ loop, from, to }: Slice): number {
  return runRange(loop, from, to);
}

export function double(value: number): number {
  return value * 2;
}
