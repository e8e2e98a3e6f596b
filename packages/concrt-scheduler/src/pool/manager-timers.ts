/** The manager's timers, which fire whatever the other threads are doing. */
import { words } from '../memory/arena';
import { MANAGER_DUTIES } from '../memory/layout';
import { release } from '../memory/records';
import { startTimer } from '../platform/timer';
import { announceCancellation, sendCallbackHome } from './cancellation';
import { breakDeadlock } from './deadlock';
import { withPool } from './dispatch';
import { markTokenCanceled, takeRegistrations } from './token-record';

const stoppers = new Map<number, () => void>();

/** Ends one of the `MANAGER_DUTIES`, which may have been the last hope of some wait. */
export function endDuty(): void {
  Atomics.sub(words, MANAGER_DUTIES, 1);
  withPool(breakDeadlock);
}

function dropTimer(token: number): void {
  const stop = stoppers.get(token);
  if (stop === undefined) return;
  stop();
  stoppers.delete(token);
  release(token);
  endDuty();
}

function fire(token: number): void {
  if (markTokenCanceled(token)) announceCancellation();
  for (const registration of takeRegistrations(token)) {
    sendCallbackHome(registration);
    release(registration);
  }
  dropTimer(token);
}

/** Replaces a token's timer. The request came with a duty, and a reference to the token. */
export function cancelAfter(token: number, delayMs: number): void {
  dropTimer(token);
  stoppers.set(
    token,
    startTimer(delayMs, () => fire(token)),
  );
  if (delayMs === Infinity) dropTimer(token);
}
