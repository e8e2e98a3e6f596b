/**
 * Waiting for a scope. The waiter helps, but only with descendants of that scope: anything else
 * could hold up a short join behind a long task, or need a lock that the waiter holds.
 */
import { collectHandles, isWorthCollecting } from '../memory/handles';
import { steal } from './deque';
import { becomeHungry, prepareToSleep, sleep, stopBeingHungry, stopSleeping } from './idle';
import { isPending, registerWaiter } from './scope-record';
import { hasPrivateWork, shareWhileIdle } from './sharing';
import { runStolen } from './thief';

/** How often a waiter looks whether others have come to need its private work. */
const PRIVATE_WORK_POLL_MS = 1;
const IDLE_COLLECTION_DELAY_MS = 1000;

function patience(awaited: number): number {
  if (hasPrivateWork()) return PRIVATE_WORK_POLL_MS;
  return awaited === 0 && isWorthCollecting() ? IDLE_COLLECTION_DELAY_MS : Infinity;
}

/** Blocks until it has claimed a job within `awaited` (0 for any). Returns 0 once that is done. */
function nextJob(awaited: number): number {
  let job = steal(awaited);
  if (job !== 0) {
    stopBeingHungry();
    return job;
  }
  becomeHungry();
  try {
    for (;;) {
      const wakeCount = prepareToSleep(awaited);
      if (awaited !== 0 && !isPending(awaited)) return 0;
      job = steal(awaited);
      if (job !== 0) return job;
      if (shareWhileIdle()) continue;
      if (!sleep(wakeCount, patience(awaited)) && awaited === 0) collectHandles();
    }
  } finally {
    stopSleeping();
  }
}

/** Runs one job of a pending scope, or blocks until the scope is done. */
export function helpOnce(scope: number): void {
  registerWaiter(scope);
  const job = nextJob(scope);
  if (job !== 0) runStolen(job, false);
}

/** Blocks until no offer of the scope is left or running. 0, a scope never shared, has none. */
export function join(scope: number): void {
  while (scope !== 0 && isPending(scope)) helpOnce(scope);
}

/** A worker's whole life. */
export function serve(): never {
  for (;;) runStolen(nextJob(0), true);
}
