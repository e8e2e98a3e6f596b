/** A manual-reset event, as four words inside any record. */
import { words } from '../memory/arena';
import { QUEUE_WORDS, signal, waitersOf, withQueue } from './wait-queue';

/** Anyone writes it. */
const IS_SET = 0;
export const EVENT_QUEUE = 1;
export const EVENT_WORDS = EVENT_QUEUE + QUEUE_WORDS;

export function isEventSet(event: number): boolean {
  return Atomics.load(words, event + IS_SET) === 1;
}

export function setEvent(event: number): void {
  // One step, or a thread could see the flag, reset it, wait again, and get this same signal.
  withQueue(event + EVENT_QUEUE, () => {
    Atomics.store(words, event + IS_SET, 1);
    waitersOf(event + EVENT_QUEUE).forEach(signal);
  });
}

export function resetEvent(event: number): void {
  Atomics.store(words, event + IS_SET, 0);
}
