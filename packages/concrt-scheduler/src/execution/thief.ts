/** Runs a job that was claimed from a deque or a list. */
import type { Work } from '../base/arguments';
import { TaskCanceledError } from '../base/errors';
import { holdLatch, releaseLatch } from '../completion/held-latches';
import { isMortal } from '../completion/submission';
import { attachmentDepth, currentScheduler, requireDetached } from '../context/attachment';
import { bindScopeToBody } from '../context/body-scope';
import { endOversubscription, oversubscriptionDepth } from '../context/oversubscription';
import { adoptProcessState } from '../context/process-state';
import { BorrowedScope } from '../context/scope';
import { requireSetUps } from '../context/set-ups';
import { isChecking } from '../context/settings';
import { flushResults, keepResults } from '../context/thread-results';
import { traceWork } from '../context/work-spans';
import { asyncBody, endBody } from '../identity/async-body';
import { FutureHandle } from '../identity/handle';
import { withCopy, type Copy } from '../copies/copy';
import { words } from '../memory/arena';
import { letGo, noteHolding } from '../memory/holdings';
import { mortalScope, setMortalScope } from '../memory/mortality';
import { retain, withReserve } from '../memory/records';
import { now } from '../platform/host';
import { dispatchIfFree } from '../pool/dispatch';
import { noteHandling } from '../pool/injector';
import { JOB, JobKind } from '../pool/job-record';
import { startSearching, totalTimeParked } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE } from '../pool/scope-record';
import { count } from '../pool/statistics';
import { noteStarted } from '../pool/task-meter';
import type { LoopBody } from '../ranges/driver';
import { SharedRanges } from '../ranges/ranges';
import { helpWithLoop } from '../ranges/runner';
import { refund } from '../sharing/account';
import { labelOf } from '../sharing/offers';
import { withOwnSources } from '../sharing/private-deque';
import { patching } from '../sharing/replies';
import { requireSynchronous } from '../sharing/site';
import { ageOfJob, startTurn } from '../sharing/turns';
import { laneName, recordInstant, spanStart } from '../tracing/events';
import { isTracing } from '../tracing/file';
import { forgetTables } from '../values/number-arrays';
import { abandonAbove, enter, leave } from './frames';
import { countHosted } from './hosting';
import { noteCodeRan } from './leftovers';

/** A helper stays in a loop for so many times what it took to join. */
const STAY_PER_JOINING = 10;

/** The outermost job may be killed, and has returned a promise. */
let isAwaitingAlone = false;

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** Other futures, such as a completion event, are values like any other. */
const isTask = (value: unknown): value is FutureHandle =>
  value instanceof FutureHandle && isThenable(value);

function keepResult(job: number, copy: Copy, result: unknown): void {
  const isEventual = words[job + JOB.kind] === JobKind.eventual;
  if (words[job + JOB.writesBack] === 1) {
    Atomics.store(words, job + JOB.result, copy.reply([result, copy.takePatch()]));
  } else if (isEventual && isTask(result)) {
    words[words[job + JOB.scope] + SCOPE.successor] = retain(result.record);
  } else if (words[job + JOB.kind] !== JobKind.task && result !== undefined) {
    Atomics.store(
      words,
      job + JOB.result,
      withReserve(() => copy.reply(result, isEventual)),
    );
  }
}

/** A task's body ends it as canceled by letting a `TaskCanceledError` out. */
function failJob(job: number, scope: BorrowedScope, thrown: unknown): void {
  if (words[job + JOB.kind] === JobKind.eventual && thrown instanceof TaskCanceledError)
    scope.cancel();
  else scope.fail(thrown);
}

/** Keeps the job's scope pending, and this thread in its event loop, until the promise settles. */
async function finishLater(job: number, promise: PromiseLike<unknown>, copy: Copy): Promise<void> {
  const record = words[retain(job) + JOB.scope];
  const scope = new BorrowedScope(record);
  Atomics.add(words, record + SCOPE.pending, 1);
  const [latch, holding] = [holdLatch(record), noteHolding(job)];
  const unbindScope = bindScopeToBody(scope);
  const flushKept = keepResults();
  isAwaitingAlone = isMortal(job);
  countHosted(1, isAwaitingAlone);
  try {
    keepResult(job, copy, await promise);
    copy.verify();
  } catch (thrown) {
    failJob(job, scope, thrown);
  }
  scope.attempt(flushKept);
  scope.shareFailure();
  unbindScope();
  scope.giveBack();
  noteCodeRan();
  setMortalScope(0);
  noteHandling(job);
  releaseLatch(record, latch);
  noteHandling(0);
  letGo(job, holding);
  countHosted(-1);
}

/** A waiter that runs a task inline is blocked, and has no event loop to settle a promise in. */
function requireSettled(result: unknown): unknown {
  if (!isThenable(result) || isTask(result)) return result;
  throw new TypeError(
    "A task's body returned a promise, but is not async, so a thread that was waiting for it ran " +
      'it and cannot await that. Declare the body async.',
  );
}

function perform(
  job: number,
  scope: BorrowedScope,
  copy: Copy,
  isOutermost: boolean,
  limit: number,
): void {
  const kind = words[job + JOB.kind];
  if (kind === JobKind.loop) {
    const leavesAfter = isOutermost ? STAY_PER_JOINING * ageOfJob() : Infinity;
    return patching(job, copy, () =>
      helpWithLoop(job, scope, copy.value as LoopBody, limit, leavesAfter),
    );
  }
  const work = copy.value as Work;
  if (words[job + JOB.writesBack] === 1 && kind !== JobKind.eventual)
    return patching(job, copy, () => requireSynchronous(work()));
  if (kind !== JobKind.eventual) return keepResult(job, copy, requireSynchronous(work()));
  if (!isOutermost) return keepResult(job, copy, requireSettled(work()));
  const finish = (result: unknown) =>
    isThenable(result) && !isTask(result)
      ? finishLater(job, result, copy)
      : void keepResult(job, copy, result);
  // A body that does not look async may still return a promise.
  const body = {
    classes: copy.classes,
    token: words[scope.record + SCOPE.token],
    killAfter: isMortal(job) ? words[job + JOB.killAfter] : Infinity,
  };
  let ending: Promise<void> | undefined;
  try {
    ending = asyncBody.run(body, () => finish(work()));
  } finally {
    if (ending === undefined) endBody(body);
  }
}

/** @param limit the most iterations of a loop to run */
function execute(
  job: number,
  scope: BorrowedScope,
  depth: number,
  isOutermost: boolean,
  limit = Infinity,
): void {
  const { record } = scope;
  const kind = words[job + JOB.kind];
  if (kind === JobKind.loop && !new SharedRanges(words[job + JOB.ranges]).hasWork()) return;
  Atomics.add(words, record + SCOPE.stolen, 1);
  count(currentScheduler(), SCHEDULER.tasks);
  if (words[record + SCOPE.isSpawned] === 0) {
    count(currentScheduler(), SCHEDULER.steals);
    if (isTracing()) recordInstant('steal', 'steal', { from: laneName(words[job + JOB.maker]) });
  } else noteStarted(record);
  adoptProcessState();
  // It may change its copy while other async bodies run on this thread.
  const needsOwnTables = kind === JobKind.eventual && words[job + JOB.writesBack] === 1;
  if (needsOwnTables) forgetTables();
  withCopy(words[job + JOB.payload], labelOf(kind), (_, copy) => {
    if (needsOwnTables) forgetTables();
    const started = now();
    const start = spanStart();
    withOwnSources(record, () => {
      try {
        perform(job, scope, copy, isOutermost, limit);
      } catch (error) {
        abandonAbove(depth);
        failJob(job, scope, error);
      }
    });
    const wasWorthIt = (now() - started) * 1000 >= words[job + JOB.worth];
    if (wasWorthIt && words[job + JOB.account] !== 0) refund(words[job + JOB.account]);
    if (start !== 0) traceWork(copy.value as Work, kind === JobKind.loop ? 'loop' : 'task', start);
  });
}

/**
 * Takes over the caller's reference to the job. Whatever goes wrong goes to the job's scope.
 * @param isOutermost no other work is on this worker's stack
 */
export function runJob(job: number, isOutermost: boolean): void {
  const record = words[job + JOB.scope];
  const outerJob = noteHandling(words[record + SCOPE.isSpawned] === 1 ? job : 0);
  const latch = holdLatch(record, job);
  const holding = noteHolding(job);
  const outerMortal = mortalScope();
  const mortal = words[record + SCOPE.mortalScope];
  const scheduler = currentScheduler();
  const attachments = attachmentDepth();
  const oversubscriptions = oversubscriptionDepth();
  const started = now() - totalTimeParked();
  const scope = new BorrowedScope(record);
  const depth = enter(scope);
  try {
    if (isOutermost) startTurn();
    setMortalScope(isOutermost || mortal === outerMortal ? mortal : 0);
    // There may be more work than this one job, and a processor for it.
    dispatchIfFree(scheduler);
    scope.attempt(() => requireSetUps(words[job + JOB.setUps]));
    // On a copy of its own, so that writes which could collide do so even in a loop of two.
    if (isChecking() && words[job + JOB.kind] === JobKind.loop && !scope.isCanceling())
      scope.attempt(() => execute(job, scope, depth, isOutermost, 1));
    if (scope.isCanceling()) scope.cancel();
    else scope.attempt(() => execute(job, scope, depth, isOutermost));
    while (oversubscriptionDepth() > oversubscriptions) endOversubscription();
    scope.attempt(() => requireDetached(attachments));
    scope.attempt(flushResults);
    scope.shareFailure();
  } finally {
    // An async task keeps its thread, and may be killed with it later.
    if (!isOutermost || !isAwaitingAlone) setMortalScope(outerMortal);
    isAwaitingAlone = false;
    leave(depth);
    scope.giveBack();
    if (isOutermost) {
      noteCodeRan();
      count(scheduler, SCHEDULER.busyMicroseconds, (now() - totalTimeParked() - started) * 1000);
      // First, so that a waiter who goes straight on to its next fork finds this worker idle.
      startSearching();
    }
    releaseLatch(record, latch);
    noteHandling(isOutermost ? 0 : outerJob);
    letGo(job, holding);
  }
}
