/** A manual-reset event, which can be part of any record. */
import { words } from '../memory/arena';
import { defineRecord, embedded, word } from '../memory/fields';
import { WAIT_QUEUE, signal, waitersOf, withQueue } from './wait-queue';

export const EVENT = defineRecord({ isSet: word('anyone'), queue: embedded(WAIT_QUEUE) });

export function isEventSet(event: number): boolean {
  return Atomics.load(words, event + EVENT.isSet) === 1;
}

export function setEvent(event: number): void {
  // One step, or a thread could see the flag, reset it, wait again, and get this same signal.
  withQueue(event + EVENT.queue, () => {
    Atomics.store(words, event + EVENT.isSet, 1);
    waitersOf(event + EVENT.queue).forEach(signal);
  });
}

export function resetEvent(event: number): void {
  Atomics.store(words, event + EVENT.isSet, 0);
}
