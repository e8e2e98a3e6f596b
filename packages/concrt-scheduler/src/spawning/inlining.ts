/** Lets a worker run the task that it is about to wait for. */
import { FUTURE } from '../completion/future-record';
import { claimQueued, isMortal } from '../completion/submission';
import { currentScheduler } from '../context/attachment';
import { runJob } from '../execution/thief';
import { currentScope } from '../forks/fork';
import { holdSlot } from '../marshal/slot';
import { contextId, words } from '../memory/arena';
import { CONTEXT } from '../memory/layout';
import { release } from '../memory/records';
import { hasStack } from '../platform/stack';
import { read } from '../pool/contexts';
import { isAtCap, withPool } from '../pool/dispatch';
import { JOB } from '../pool/job-record';
import { SCHEDULER } from '../pool/scheduler-record';

/** Past this many threads for each processor, a waiter runs an unstarted task itself. */
const THREADS_BEFORE_INLINING = 2;

/** Without this, tasks that wait for tasks would take a thread each, and run out of them. */
export function runIfShortOfThreads(future: number): void {
  const scheduler = words[future + FUTURE.scheduler];
  if (scheduler !== currentScheduler() || read(contextId, CONTEXT.home) !== scheduler) return;
  const isCrowded =
    words[scheduler + SCHEDULER.workers] >=
    THREADS_BEFORE_INLINING * words[scheduler + SCHEDULER.processors];
  if (!isCrowded && !withPool(() => isAtCap(scheduler))) return;
  const job = holdSlot(future + FUTURE.job, future + FUTURE.lock);
  currentScope();
  const needsOwnThread = job === 0 || words[job + JOB.isAsync] === 1 || isMortal(job);
  if (!needsOwnThread && hasStack() && claimQueued(job)) runJob(job, false);
  else release(job);
}
