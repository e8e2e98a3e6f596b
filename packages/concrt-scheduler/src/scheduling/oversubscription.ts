/** An extra virtual processor, for as long as a task sits in a call that blocks its thread. */
import { InvalidOversubscribeOperationError } from '../errors';
import { words } from '../memory/arena';
import { EPOCH } from '../memory/layout';
import { dispatch, withPool } from '../pool/dispatch';
import { FREE } from '../pool/scheduler-record';
import { currentScheduler } from './attachment';

let depth = 0;
/** The scheduler that has the extra processor, or 0. */
let beneficiary = 0;

export function oversubscriptionDepth(): number {
  return depth;
}

/** Says whether it added a processor. Only the outermost call does, and only inside a task. */
export function beginOversubscription(isInTask: boolean): boolean {
  if (depth++ > 0 || !isInTask) return false;
  beneficiary = currentScheduler();
  withPool(() => {
    Atomics.add(words, beneficiary + FREE, 1);
    dispatch(beneficiary);
  });
  Atomics.add(words, EPOCH, 1);
  return true;
}

export function endOversubscription(): void {
  if (depth === 0) {
    throw new InvalidOversubscribeOperationError(
      'Context.oversubscribe(false) has no open oversubscribe(true) on this context. Pair the calls.',
    );
  }
  if (--depth > 0 || beneficiary === 0) return;
  withPool(() => Atomics.sub(words, beneficiary + FREE, 1));
  beneficiary = 0;
}
