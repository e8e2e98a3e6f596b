import { pairs } from '../memory/arena';

/** Adds to one of a scheduler's 64-bit counters. */
export function count(scheduler: number, counter: number, amount = 1): void {
  Atomics.add(pairs, (scheduler + counter) / 2, BigInt(Math.round(amount)));
}

export function readCounter(scheduler: number, counter: number): number {
  return Number(Atomics.load(pairs, (scheduler + counter) / 2));
}
