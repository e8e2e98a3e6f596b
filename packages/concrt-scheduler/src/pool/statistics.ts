import { pairs } from '../memory/arena';

/** Adds to one of a record's 64-bit counters. */
export function count(record: number, counter: number, amount = 1): void {
  Atomics.add(pairs, (record + counter) / 2, BigInt(Math.round(amount)));
}

export function readCounter(record: number, counter: number): number {
  return Number(Atomics.load(pairs, (record + counter) / 2));
}
