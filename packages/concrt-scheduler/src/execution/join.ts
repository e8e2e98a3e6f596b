/**
 * Waiting for a scope. The waiter helps, but only with descendants of that scope: anything else
 * could hold up a short join behind a long task, or need a lock that the waiter holds.
 */
import { currentScheduler } from '../context/attachment';
import { deliverMail } from '../context/mail';
import { printForwarded } from '../context/printing';
import { TICK_MS, hasTicker, tick } from '../context/ticker';
import { words } from '../memory/arena';
import { now } from '../platform/host';
import { State, WaitFlag } from '../pool/contexts';
import { steal } from '../pool/deque';
import { hasMail } from '../pool/inbox';
import { askForWork, spin, stopSearching, wakeCount } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { isPending, registerWaiter } from '../pool/scope-record';
import { workClock } from '../sharing/clock';
import { describeWait, exposeWork, suspend } from './suspension';
import { runJob } from './thief';

/** Long enough to bridge the gap between two loops, and to see out the sharing of a closure. */
export const SEARCH_SPIN_MS = 0.25;

export const JOINING = { kind: 'the tasks of a loop, fork or group' } as const;

function park(seenWakes: number): void {
  while (wakeCount() === seenWakes && exposeWork());
  suspend(State.joining, () => wakeCount() === seenWakes, hasTicker() ? now() + TICK_MS : Infinity);
}

/** Blocks until it has claimed a job within the scope. Returns 0 if that is done, or for mail or a tick. */
function nextJob(scope: number, flags: number): number {
  const scheduler = currentScheduler();
  describeWait(JOINING, scope, flags);
  registerWaiter(scope);
  try {
    for (;;) {
      const seenWakes = wakeCount();
      const news = Atomics.load(words, scheduler + SCHEDULER.news);
      if (!isPending(scope) || hasMail()) return 0;
      const job = steal(scheduler, scope);
      if (job !== 0) return job;
      askForWork();
      if (spin(seenWakes, news, SEARCH_SPIN_MS)) continue;
      park(seenWakes);
      if (hasTicker()) return 0;
    }
  } finally {
    stopSearching();
  }
}

/**
 * Runs one job of a pending scope, or blocks until the scope is done.
 * @param mayDeadlock tasks can wait for this scope, so it may be part of a cycle
 */
export function helpOnce(scope: number, mayDeadlock = false): void {
  const job = nextJob(scope, mayDeadlock ? WaitFlag.breakable : 0);
  if (job !== 0) return runJob(job, false);
  deliverMail();
  if (hasTicker()) tick(workClock());
}

/** Blocks until no offer of the scope is left or running. 0, a scope never shared, has none. */
export function join(scope: number): void {
  while (scope !== 0 && isPending(scope)) helpOnce(scope);
  printForwarded();
}
