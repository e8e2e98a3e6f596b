/**
 * Counters of 62 bits in two words, since a BigInt is an allocation. The first word takes the sums,
 * and wraps. The second counts the changes of the first's top bit, a moment later. So a reader who
 * finds that the two disagree knows that a carry is on its way.
 */
import { words } from '../memory/arena';

const LAP = 2 ** 31;

/** Adds to one of a record's counters. */
export function count(record: number, counter: number, amount = 1): void {
  const whole = Math.round(amount);
  const before = Atomics.add(words, record + counter, whole) & (LAP - 1);
  const laps = Math.floor((before + whole) / LAP);
  if (laps !== 0) Atomics.add(words, record + counter + 1, laps);
}

export function readCounter(record: number, counter: number): number {
  const laps = Atomics.load(words, record + counter + 1);
  const sum = Atomics.load(words, record + counter);
  return (laps + ((laps ^ (sum >>> 31)) & 1)) * LAP + (sum & (LAP - 1));
}
