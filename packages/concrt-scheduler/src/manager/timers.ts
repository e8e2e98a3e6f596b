/** The manager's timers, which fire whatever the other threads are doing. */
import { announceCancellation, sendCallbackHome } from '../completion/cancellation';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { release } from '../memory/records';
import { startTimer } from '../platform/timer';
import { breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { markTokenCanceled, takeRegistrations } from '../pool/token-record';

const stoppers = new Map<number, () => void>();

/** Takes one off `managerPending`. That may have been the last hope of some wait. */
export function finishPending(): void {
  Atomics.sub(words, ARENA.managerPending, 1);
  withPool(breakDeadlock);
}

function dropTimer(token: number): void {
  const stop = stoppers.get(token);
  if (stop === undefined) return;
  stop();
  stoppers.delete(token);
  release(token);
  finishPending();
}

function fire(token: number): void {
  if (markTokenCanceled(token)) announceCancellation();
  for (const registration of takeRegistrations(token)) {
    sendCallbackHome(registration);
    release(registration);
  }
  dropTimer(token);
}

/** Replaces a token's timer. The request came with a count in `managerPending`, and a reference to the token. */
export function cancelAfter(token: number, delayMs: number): void {
  dropTimer(token);
  stoppers.set(
    token,
    startTimer(delayMs, () => fire(token)),
  );
  if (delayMs === Infinity) dropTimer(token);
}
