/** The manager's timers, which fire whatever the other threads are doing. */
import { sendCallbackHome } from '../completion/cancellation';
import { cancelToken } from '../completion/token-cancellation';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { release } from '../memory/records';
import { startTimer } from '../platform/timer';
import { breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';

const stoppers = new Map<number, () => void>();

/** Takes one off `managerPending` or `managerTimers`. That may have been the last hope of some wait. */
export function finishPending(counter: number): void {
  Atomics.sub(words, counter, 1);
  withPool(breakDeadlock);
}

function dropTimer(token: number): void {
  const stop = stoppers.get(token);
  if (stop === undefined) return;
  stop();
  stoppers.delete(token);
  release(token);
  finishPending(ARENA.managerTimers);
}

function fire(token: number): void {
  for (const registration of cancelToken(token)) {
    sendCallbackHome(registration);
    release(registration);
  }
  dropTimer(token);
}

/** Replaces a token's timer. The request came with a count in `managerTimers`, and a reference to the token. */
export function cancelAfter(token: number, delayMs: number): void {
  dropTimer(token);
  stoppers.set(
    token,
    startTimer(delayMs, () => fire(token)),
  );
  if (delayMs === Infinity) dropTimer(token);
}
