/** A manual-reset event, as four words inside any record. */
import { words } from '../memory/arena';
import { QUEUE_WORDS, signalAll } from './wait-queue';

/** Anyone writes it. */
const IS_SET = 0;
export const EVENT_QUEUE = 1;
export const EVENT_WORDS = EVENT_QUEUE + QUEUE_WORDS;

export function isEventSet(event: number): boolean {
  return Atomics.load(words, event + IS_SET) === 1;
}

export function setEvent(event: number): void {
  Atomics.store(words, event + IS_SET, 1);
  signalAll(event + EVENT_QUEUE);
}

export function resetEvent(event: number): void {
  Atomics.store(words, event + IS_SET, 0);
}
