/** An extra virtual processor, for as long as a task sits in a call that blocks its thread. */
import { InvalidOversubscribeOperationError } from '../base/errors';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { dispatch, withPool } from '../pool/dispatch';
import { SCHEDULER } from '../pool/scheduler-record';
import { currentScheduler } from './attachment';

let depth = 0;
/** The scheduler that has the extra processor, or 0. */
let oversubscribed = 0;

export function oversubscriptionDepth(): number {
  return depth;
}

/** Says whether it added a processor. Only the outermost call does, and only inside a task. */
export function beginOversubscription(isInTask: boolean): boolean {
  if (depth++ > 0 || !isInTask) return false;
  oversubscribed = currentScheduler();
  withPool(() => {
    Atomics.add(words, oversubscribed + SCHEDULER.free, 1);
    dispatch(oversubscribed);
  });
  Atomics.add(words, ARENA.epoch, 1);
  return true;
}

export function endOversubscription(): void {
  if (depth === 0) {
    throw new InvalidOversubscribeOperationError(
      'Context.oversubscribe(false) has no open oversubscribe(true) on this context. Pair the calls.',
    );
  }
  if (--depth > 0 || oversubscribed === 0) return;
  withPool(() => Atomics.sub(words, oversubscribed + SCHEDULER.free, 1));
  oversubscribed = 0;
}
