/** The end of a scope's work. `pool/scope-record.ts` has the protocol. */
import { words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT } from '../memory/layout';
import { release, retain } from '../memory/records';
import { contextsWhere, read } from '../pool/contexts';
import { wake } from '../pool/dispatch';
import { wakeEventLoop } from '../pool/inbox';
import { JOB, JobKind } from '../pool/job-record';
import { MANY_WAITERS, SCOPE, isChainCanceled } from '../pool/scope-record';
import { noteEnded } from '../pool/task-meter';
import { FUTURE, Reaction, addDependent, settleFuture } from './future-record';
import { OutcomeKind, makeOutcome } from './outcome';

function outcomeOf(scope: number, job: number): number {
  const [error, loss] = [words[scope + SCOPE.error], words[scope + SCOPE.lost]];
  if (error !== 0) return makeOutcome(OutcomeKind.thrown, retain(error));
  if (loss !== 0) return makeOutcome(OutcomeKind.lost, 0, loss);
  // A task that runs to its end has completed, whatever its token says. Other work has not.
  const isCanceled =
    words[job + JOB.kind] === JobKind.eventual
      ? words[scope + SCOPE.canceled] !== 0
      : isChainCanceled(scope);
  if (isCanceled) return makeOutcome(OutcomeKind.canceled);
  return makeOutcome(OutcomeKind.value, retain(words[job + JOB.result]));
}

function finishSpawned(scope: number): void {
  noteEnded(scope);
  const future = Atomics.exchange(words, scope + SCOPE.future, 0);
  const successor = words[scope + SCOPE.successor];
  if (successor !== 0 && words[scope + SCOPE.canceled] === 0)
    addDependent(successor, future, Reaction.copy);
  else settleFuture(future, outcomeOf(scope, words[future + FUTURE.job]));
  release(future);
  if (Atomics.sub(words, ARENA.spawned, 1) === 1) wakeEventLoop(ROOT_CONTEXT);
}

/** Counts one piece of a scope's work as finished, and wakes its waiters if that was the last. */
export function settle(scope: number): void {
  const isSpawned = words[scope + SCOPE.isSpawned] === 1;
  if (Atomics.sub(words, scope + SCOPE.pending, 1) !== 1) return;
  if (isSpawned) return finishSpawned(scope);
  const waiter = Atomics.load(words, scope + SCOPE.waiter);
  if (waiter > 0) wake(waiter - 1);
  if (waiter === MANY_WAITERS)
    contextsWhere((each) => read(each, CONTEXT.waitScope) === scope).forEach(wake);
}
