/** The end of a scope's work, and of a scheduler's. */
import { words } from '../memory/arena';
import { DETACHED, ROOT_CONTEXT } from '../memory/layout';
import { release, retain } from '../memory/records';
import {
  HOME,
  SCHEDULER,
  STATE,
  State,
  WAIT_SCOPE,
  contextsIn,
  contextsWhere,
  read,
} from './contexts';
import { hasWork, rouse, wake } from './dispatch';
import { setEvent } from './event-record';
import { JOB, Outcome, Reaction, addDependent, makeOutcome, settleFuture } from './future-record';
import { Mail, postStray, ring } from './inbox';
import { RESULT } from './job-record';
import { IS_SHUT_DOWN, REFERENCES, SHUTDOWN_EVENTS, WORKERS } from './scheduler-record';
import { DETACHMENT, DONE, Detachment, ERROR, LOST, MANY_WAITERS } from './scope-record';
import { CANCELED, FUTURE, PENDING, SUCCESSOR, WAITER } from './scope-record';

/** The list of shutdown events is made of cells of two links. */
export const CELL_EVENT = 0;
export const CELL_NEXT = 1;

function outcomeOf(scope: number, job: number): number {
  if (words[scope + ERROR] !== 0) return makeOutcome(Outcome.thrown, retain(words[scope + ERROR]));
  if (words[scope + LOST] !== 0) return makeOutcome(Outcome.lost, 0, words[scope + LOST]);
  if (words[scope + CANCELED] !== 0) return makeOutcome(Outcome.canceled);
  return makeOutcome(Outcome.value, retain(words[job + RESULT]));
}

function finishFuture(scope: number): void {
  const future = Atomics.exchange(words, scope + FUTURE, 0);
  const successor = words[scope + SUCCESSOR];
  if (successor !== 0 && words[scope + CANCELED] === 0)
    addDependent(successor, future, Reaction.copy);
  else settleFuture(future, outcomeOf(scope, words[future + JOB]));
  release(future);
}

function finishDetached(scope: number): void {
  const hasFailed = words[scope + ERROR] !== 0 || words[scope + LOST] !== 0;
  if (hasFailed && words[scope + DETACHMENT] === Detachment.unobserved)
    postStray(Mail.failedTask, scope, ROOT_CONTEXT);
  if (words[scope + FUTURE] !== 0) finishFuture(scope);
  setEvent(scope + DONE);
  if (Atomics.sub(words, DETACHED, 1) === 1) ring(ROOT_CONTEXT);
}

/** Counts one piece of a scope's work as finished, and wakes its waiters if that was the last. */
export function settle(scope: number): void {
  const isDetached = words[scope + DETACHMENT] !== Detachment.none;
  if (Atomics.sub(words, scope + PENDING, 1) !== 1) return;
  if (isDetached) return finishDetached(scope);
  const waiter = Atomics.load(words, scope + WAITER);
  if (waiter > 0) wake(waiter - 1);
  if (waiter === MANY_WAITERS)
    contextsWhere((each) => read(each, WAIT_SCOPE) === scope).forEach(wake);
}

/** Has an idle worker end. Needs the pool lock. */
export function retire(context: number): void {
  words[read(context, HOME) + WORKERS]--;
  rouse(context, State.retiring);
}

/**
 * Shuts a scheduler down if nobody refers to it and it has no work. Needs the pool lock.
 * @returns whether it did; if so, call `announceShutdown` after letting go of the lock
 */
export function shutDownIfSpent(scheduler: number): boolean {
  if (words[scheduler + REFERENCES] > 0 || words[scheduler + IS_SHUT_DOWN] === 1) return false;
  const busy = contextsWhere(
    (each) =>
      (read(each, HOME) === scheduler || read(each, SCHEDULER) === scheduler) &&
      ![State.idle, State.starting, State.retiring].includes(read(each, STATE) as never),
  );
  if (busy.length > 0 || hasWork(scheduler)) return false;
  words[scheduler + IS_SHUT_DOWN] = 1;
  contextsIn(scheduler, State.idle).forEach(retire);
  return true;
}

export function announceShutdown(scheduler: number): void {
  const first = Atomics.exchange(words, scheduler + SHUTDOWN_EVENTS, 0);
  for (let cell = first; cell !== 0; cell = words[cell + CELL_NEXT])
    setEvent(words[cell + CELL_EVENT]);
  release(first);
}
