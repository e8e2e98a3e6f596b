/**
 * Runs work for the thread that made it. Under `CONCRT_CHECK` that is a copy: on a worker if this is
 * the root thread, whose packages and globals no copy of its own could tell from a worker's.
 */
import type { Work } from '../base/arguments';
import { currentScheduler } from '../context/attachment';
import { deliverMail } from '../context/mail';
import { Scope } from '../context/scope';
import { isChecking } from '../context/settings';
import { tick } from '../context/ticker';
import { traceWork } from '../context/work-spans';
import { withCopy } from '../copies/copy';
import { decode } from '../marshal/decoder';
import { encode } from '../marshal/encoder';
import { contextId, words } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { isManagerLost } from '../memory/manager-link';
import { release } from '../memory/records';
import { now } from '../platform/host';
import { hasStack } from '../platform/stack';
import { State, contextsIn } from '../pool/contexts';
import { room, steal } from '../pool/deque';
import { isAtCap, withPool } from '../pool/dispatch';
import { JOB, JobKind } from '../pool/job-record';
import { wakeCount } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { isPending, registerWaiter } from '../pool/scope-record';
import { workClock } from '../sharing/clock';
import { dropJob, makeJob, offer } from '../sharing/offers';
import { requireSynchronous, siteOf } from '../sharing/site';
import { isLongEnough, spanStart } from '../tracing/events';
import { Originals } from '../writes/originals';
import { frames, thread } from './frames';
import { JOINING, join } from './join';
import { describeWait, exposeWork, suspend } from './suspension';
import { runJob } from './thief';

/** How often the root thread looks whether any worker could take its work. */
const LOOK_MS = 20;

function canGetWorker(scheduler: number): boolean {
  if (words[scheduler + SCHEDULER.starting] > 0 || contextsIn(scheduler, State.idle).length > 0)
    return true;
  return (
    words[scheduler + SCHEDULER.cannotStart] === 0 &&
    !isManagerLost() &&
    !withPool(() => isAtCap(scheduler))
  );
}

/** Like `join`, but for checked work. The root thread helps only if nobody else can. */
export function joinChecked(scope: number): void {
  const scheduler = currentScheduler();
  while (contextId === ROOT_CONTEXT && isPending(scope)) {
    const seenWakes = wakeCount();
    deliverMail();
    tick(workClock());
    describeWait(JOINING, scope, 0);
    registerWaiter(scope);
    while (wakeCount() === seenWakes && exposeWork());
    suspend(State.blocked, () => wakeCount() === seenWakes && isPending(scope), now() + LOOK_MS);
    const job = canGetWorker(scheduler) ? 0 : steal(scheduler, scope);
    if (job !== 0) runJob(job, false);
  }
  join(scope);
}

function runOnWorker(task: Work, needsResult: boolean): unknown {
  const scope = new Scope(frames[thread.depth - 1] as Scope);
  const offerer = { scheduler: currentScheduler(), share: () => scope.share(), writesBack: false };
  const originals = new Originals();
  let result: unknown;
  scope.attempt(() => {
    const job = makeJob(
      offerer,
      needsResult ? JobKind.taskWithResult : JobKind.task,
      task,
      siteOf(task),
      originals,
    );
    try {
      offer(job, offerer.scheduler);
      joinChecked(scope.record);
      if (words[job + JOB.result] !== 0) result = decode(words[job + JOB.result], [originals]);
    } finally {
      dropJob(job);
    }
  });
  scope.close();
  return result;
}

function runOwnCopy(task: Work, needsResult: boolean): unknown {
  const originals = new Originals();
  const blob = encode(task, 'task', 'work', { originals });
  let reply = 0;
  try {
    withCopy(blob, 'task', (fn: Work, copy) => {
      const result = requireSynchronous(fn());
      if (needsResult) reply = copy.reply(result);
    });
    return needsResult ? decode(reply, [originals]) : undefined;
  } finally {
    release(reply);
    release(blob);
  }
}

/**
 * Runs a task of the innermost scope, and blocks until it has ended.
 * @param isPinned the caller was promised that it runs on this thread
 */
export function runInPlace(task: Work, needsResult: boolean, isPinned = false): unknown {
  const start = spanStart();
  try {
    if (!isChecking()) return requireSynchronous(task());
    const moves = !isPinned && contextId === ROOT_CONTEXT && room() > 0 && hasStack();
    return (moves ? runOnWorker : runOwnCopy)(task, needsResult);
  } finally {
    if (isLongEnough(start)) traceWork(task, 'task', start);
  }
}
