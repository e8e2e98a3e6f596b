/** What the manager does when a worker's thread has ended, by plan or not. */
import { failHeldLatches, failScope } from '../completion/held-latches';
import { announceShutdown, retire, shutDownIfSpent } from '../completion/shutdown';
import { claimQueued } from '../completion/submission';
import { words } from '../memory/arena';
import { releaseHoldings } from '../memory/holdings';
import { ARENA, CONTEXT, contextBase } from '../memory/layout';
import { release } from '../memory/records';
import { returnCachedSlots } from '../memory/slots';
import { warn } from '../platform/output';
import { State, contextsWhere, read, write } from '../pool/contexts';
import { dispatch, dispatchAll, forgetWorker, wake, withPool } from '../pool/dispatch';
import { takeLostJobs, wakeEventLoop } from '../pool/inbox';
import { dequeueJob, noteHandling } from '../pool/injector';
import { JOB } from '../pool/job-record';
import { SCHEDULER } from '../pool/scheduler-record';
import { Loss } from '../pool/scope-record';
import { settleLocks } from './locks';
import { finishPending } from './timers';

/** Each new task has the manager try again, and a server's log should not hear of every try. */
let hasWarnedOfFailedStart = false;

function noteFailedStart(scheduler: number, error: Error | undefined): void {
  if (!hasWarnedOfFailedStart)
    warn(`a worker thread could not start, so work runs on fewer cores: ${String(error)}`);
  hasWarnedOfFailedStart = true;
  words[scheduler + SCHEDULER.cannotStart] = 1;
}

/** A joiner does its own work, but a spawned task would wait for a worker for ever. */
export function failQueuedTasks(scheduler: number, loss: number): void {
  for (let job; (job = dequeueJob(scheduler, false)) !== 0; release(job)) {
    if (claimQueued(job)) failScope(words[job + JOB.scope], loss);
    noteHandling(0);
  }
}

/** Frees the processor and fails the work of a thread that will run no more code, but has yet to end. */
export function abandonWorker(context: number, loss: number): void {
  withPool(() => {
    retire(context);
    write(context, CONTEXT.hosted, 0);
    dispatchAll();
  });
  failHeldLatches(context, loss);
}

/** @param owner the number that `endOwner` gave, which frees any spin lock that the rest needs */
export function reapWorker(context: number, loss: number, owner: number, error?: Error): void {
  Atomics.add(words, ARENA.managerPending, 1);
  const [home, attached] = [read(context, CONTEXT.home), read(context, CONTEXT.scheduler)];
  const neverStarted = read(context, CONTEXT.state) === State.starting && loss !== Loss.managerLost;
  const hasRetired = read(context, CONTEXT.state) === State.retiring && loss === Loss.exited;
  if (neverStarted) noteFailedStart(home, error);
  const sentToIt = withPool(() => {
    forgetWorker(context);
    return takeLostJobs(context);
  });
  // It may have given a context a processor, and ended before it could wake that.
  for (const each of contextsWhere(() => true))
    Atomics.notify(words, contextBase(each) + CONTEXT.state);
  // Before its tasks fail, so that whoever hears of that finds the locks as they will stay.
  settleLocks(context, owner);
  for (const job of sentToIt) {
    if (claimQueued(job)) failScope(words[job + JOB.scope], loss);
    release(job);
  }
  // A new worker is started by this thread, so it cannot meet the old one's latches.
  failHeldLatches(context, loss);
  // A lock may be lost now. Or it had ended some wait, and died before it could say so.
  for (const each of contextsWhere(() => !hasRetired)) {
    wakeEventLoop(each);
    if (read(each, CONTEXT.state) !== State.idle) wake(each);
  }
  releaseHoldings(context);
  returnCachedSlots(context);
  if (neverStarted && words[home + SCHEDULER.workers] === 0)
    failQueuedTasks(home, Loss.neverStarted);
  const isSpent = withPool(() => {
    // The freed number may be what another scheduler was short of.
    const others = contextsWhere(() => true).map((each) => read(each, CONTEXT.scheduler));
    for (const scheduler of new Set([home, attached, ...others]))
      if (scheduler) dispatch(scheduler);
    return shutDownIfSpent(home);
  });
  if (isSpent) announceShutdown(home);
  release(home);
  finishPending(ARENA.managerPending);
}
