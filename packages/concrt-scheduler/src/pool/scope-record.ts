/**
 * The shared half of a scope: one fork, loop or task group, as all threads see it.
 *
 * Joining. `pending` is a counting latch. It counts the offers not yet finished, and the threads that hold tasks of a
 * group privately. A waiter writes `waiter` and then reads `pending`; whoever takes `pending` to
 * 0 then reads `waiter`. One of the two must see the other's write, so no wake-up is lost.
 */
import { contextId, words } from '../memory/arena';
import { defineRecord, link, pair, word } from '../memory/fields';
import { allocateForWait, retain } from '../memory/records';
import { isTokenCanceled } from './token-record';

export const SCOPE = defineRecord({
  parent: link('its maker'),
  /** A scope with a token is canceled by that, and not by its parent. */
  token: link('its maker, or whoever starts its future'),
  /** For a spawned job: its future, and one that its body returned. */
  future: link('whoever starts the future; whoever ends the job takes it'),
  successor: link('the thread that runs the job'),
  /** The blob of the first failure. */
  error: link('a failing task, from 0; the waiter takes it'),
  depth: word('its maker'),
  /** The latch. */
  pending: word('whoever offers or holds work adds 1; whoever ends or withdraws it subtracts 1'),
  canceled: word('anyone sets it; the waiter clears it'),
  /** The waiting context plus one, or `MANY_WAITERS`. */
  waiter: word('waiters'),
  /** A `Loss`. */
  lost: word('the manager or a failing task sets it; the waiter clears it'),
  /** How many offers thieves ran. */
  stolen: word('thieves add; the waiter clears it'),
  /** A group's waits that have ended, and those that ended in cancellation. */
  rounds: word('waiters add'),
  canceledRounds: word('waiters add'),
  /** Whether a group has had tasks since its last wait. */
  isUnwaited: word('whoever adds a task sets it; waiters clear it'),
  /** 1 for the scope of a spawned job, which nothing joins. */
  isSpawned: word('its maker'),
  /** The scope, this or one above, of a task that has `killAfter`; or 0. */
  mortalScope: word('its maker'),
  /** For `task-meter.ts`: a spawned job's scheduler, which its future holds, and how far it has got. */
  meteredBy: word('its submitter'),
  phase: word('its submitter, then whoever starts it, then whoever ends it'),
  phaseStart: pair('whoever writes its phase'),
});

export const MANY_WAITERS = -1;
/** A failure that comes with no error: a thread's, or one whose error could not be stored. */
export const Loss = {
  exited: 1,
  outOfMemory: 2,
  crashed: 3,
  neverStarted: 4,
  killed: 5,
  managerLost: 6,
  storeFull: 7,
  stackFull: 8,
} as const;

export function makeScopeRecord(parent: number, token: number): number {
  const scope = allocateForWait(SCOPE);
  words[scope + SCOPE.mortalScope] = parent && words[parent + SCOPE.mortalScope];
  words[scope + SCOPE.parent] = retain(parent);
  words[scope + SCOPE.token] = retain(token);
  words[scope + SCOPE.depth] = parent === 0 ? 1 : words[parent + SCOPE.depth] + 1;
  return scope;
}

/**
 * Whether `scope` is `ancestor` or lies below it. A thief asks before it holds `scope`, so the
 * walk must end even on freed memory; the answer then no longer matters.
 */
export function isWithin(scope: number, ancestor: number): boolean {
  const floor = words[ancestor + SCOPE.depth];
  for (let depth = words[scope + SCOPE.depth]; depth > floor; depth--) {
    scope = words[scope + SCOPE.parent];
    if (words[scope + SCOPE.depth] !== depth - 1) return false;
  }
  return scope === ancestor;
}

export function isChainCanceled(scope: number): boolean {
  for (; scope !== 0; scope = words[scope + SCOPE.parent]) {
    if (Atomics.load(words, scope + SCOPE.canceled) !== 0) return true;
    if (words[scope + SCOPE.token] !== 0) return isTokenCanceled(words[scope + SCOPE.token]);
  }
  return false;
}

export function isPending(scope: number): boolean {
  return Atomics.load(words, scope + SCOPE.pending) !== 0;
}

export function registerWaiter(scope: number): void {
  const earlier = Atomics.compareExchange(words, scope + SCOPE.waiter, 0, contextId + 1);
  if (earlier !== 0 && earlier !== contextId + 1)
    Atomics.store(words, scope + SCOPE.waiter, MANY_WAITERS);
}
