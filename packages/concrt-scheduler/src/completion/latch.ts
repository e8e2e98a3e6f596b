/** The end of a scope's work. `pool/scope-record.ts` has the protocol. */
import { SchedulerResourceAllocationError } from '../base/errors';
import { words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT } from '../memory/layout';
import { release, retain } from '../memory/records';
import { contextsWhere, read } from '../pool/contexts';
import { wake } from '../pool/dispatch';
import { wakeEventLoop } from '../pool/inbox';
import { JOB, JobKind } from '../pool/job-record';
import { Loss, MANY_WAITERS, SCOPE, isChainCanceled } from '../pool/scope-record';
import { noteEnded } from '../pool/task-meter';
import { unlistJob } from '../pool/token-record';
import { FUTURE, Reaction, addDependent, settleFuture } from './future-record';
import { OutcomeKind } from './outcome';

/** Says whether there was room to. */
function follow(successor: number, future: number): boolean {
  try {
    addDependent(successor, future, Reaction.copy);
    return true;
  } catch (error) {
    if (error instanceof SchedulerResourceAllocationError) return false;
    throw error;
  }
}

function settleSpawned(future: number, scope: number, job: number): boolean {
  const error = words[scope + SCOPE.error];
  const loss = words[scope + SCOPE.lost];
  if (error !== 0) return settleFuture(future, OutcomeKind.thrown, retain(error));
  if (loss !== 0) return settleFuture(future, OutcomeKind.lost, 0, loss);
  // A task that runs to its end has completed, whatever its token says. Other work has not.
  const isCanceled =
    words[job + JOB.kind] === JobKind.eventual
      ? words[scope + SCOPE.canceled] !== 0
      : isChainCanceled(scope);
  if (isCanceled) return settleFuture(future, OutcomeKind.canceled);
  const successor = words[scope + SCOPE.successor];
  if (successor === 0)
    return settleFuture(future, OutcomeKind.value, retain(words[job + JOB.result]));
  return follow(successor, future) || settleFuture(future, OutcomeKind.lost, 0, Loss.storeFull);
}

/** It can be run again, if its thread has died part of the way through. */
function finishSpawned(scope: number): void {
  noteEnded(scope);
  const future = words[scope + SCOPE.future];
  const token = words[scope + SCOPE.token];
  if (words[future + FUTURE.outcome] === 0) {
    const job = words[future + FUTURE.job];
    if (token !== 0) unlistJob(token, job);
    // A job that was canceled in the injector lies there for a while yet.
    release(Atomics.exchange(words, job + JOB.payload, 0));
    settleSpawned(future, scope, job);
  }
  words[scope + SCOPE.future] = 0;
  if (Atomics.sub(words, ARENA.spawned, 1) === 1) wakeEventLoop(ROOT_CONTEXT);
  release(future);
}

function wakeAllWaiters(scope: number): void {
  contextsWhere((each) => read(each, CONTEXT.waitScope) === scope).forEach(wake);
}

/**
 * Counts one piece of a scope's work as finished, and wakes its waiters if that was the last.
 * @param heldAt a word to clear in the same step, as far as the end of a thread goes
 */
export function settle(scope: number, heldAt = 0): void {
  const isSpawned = words[scope + SCOPE.isSpawned] === 1;
  if (heldAt !== 0) words[heldAt] = 0;
  if (Atomics.sub(words, scope + SCOPE.pending, 1) !== 1) return;
  if (isSpawned) return finishSpawned(scope);
  const waiter = Atomics.load(words, scope + SCOPE.waiter);
  if (waiter > 0) wake(waiter - 1);
  if (waiter === MANY_WAITERS) wakeAllWaiters(scope);
}
