/**
 * The shared half of a scope: one fork, loop or task group, as all threads see it.
 *
 * Joining. `PENDING` counts the offers not yet finished, and the threads that hold tasks of a
 * group privately. A waiter writes `WAITER` and then reads `PENDING`; whoever takes `PENDING` to
 * 0 then reads `WAITER`. One of the two must see the other's write, so no wake-up is lost.
 */
import { contextId, words } from '../memory/arena';
import { allocate, retain } from '../memory/records';
import { EVENT_WORDS } from './event-record';
import { isTokenCanceled } from './token-record';

/** Links, which its maker writes. A scope with a token is canceled by that, not by its parent. */
const PARENT = 0;
export const TOKEN = 1;
/** Links for a future's job: the future, set as it starts, and one that its body returned. */
export const FUTURE = 2;
export const SUCCESSOR = 3;
/** Link to the blob of the first failure. A failing task sets it from 0; the waiter takes it. */
export const ERROR = 4;
/** Its maker writes it. */
const DEPTH = 5;
/** Anyone who offers or holds work adds 1; whoever finishes or withdraws it subtracts 1. */
export const PENDING = 6;
/** Anyone sets it; the waiter clears it. */
export const CANCELED = 7;
/** The waiting context plus one, or `MANY_WAITERS`. Waiters write it. */
export const WAITER = 8;
/** A `Loss`. The manager sets it; the waiter clears it. */
export const LOST = 9;
/** How many offers thieves ran, and how many of those paid for their sharing. Thieves add. */
export const STOLEN = 10;
export const STOLEN_WORTHILY = 11;
/** A group's waits that have ended, and those that ended in cancellation. Waiters add to them. */
export const ROUNDS = 12;
export const CANCELED_ROUNDS = 13;
/** A `Detachment`, for the scope of a task that nothing joins. Its maker writes it. */
export const DETACHMENT = 14;
/** An event that is set when a detached task has ended. */
export const DONE = 15;
/** Whether a group has had tasks since its last wait. Whoever adds one sets it; waiters clear it. */
export const IS_UNWAITED = DONE + EVENT_WORDS;
const FIELDS = IS_UNWAITED + 1;

export const Detachment = { none: 0, awaited: 1, unobserved: 2 } as const;
export const MANY_WAITERS = -1;
export const Loss = { exited: 1, outOfMemory: 2, crashed: 3, neverStarted: 4 } as const;

export function makeScopeRecord(parent: number, token: number): number {
  const scope = allocate(FIELDS, ERROR + 1);
  words[scope + PARENT] = retain(parent);
  words[scope + TOKEN] = retain(token);
  words[scope + DEPTH] = parent === 0 ? 1 : words[parent + DEPTH] + 1;
  return scope;
}

/**
 * Whether `scope` is `ancestor` or lies below it. A thief asks before it holds `scope`, so the
 * walk must end even on freed memory; the answer then no longer matters.
 */
export function isWithin(scope: number, ancestor: number): boolean {
  const floor = words[ancestor + DEPTH];
  for (let depth = words[scope + DEPTH]; depth > floor; depth--) {
    scope = words[scope + PARENT];
    if (words[scope + DEPTH] !== depth - 1) return false;
  }
  return scope === ancestor;
}

export function isChainCanceled(scope: number): boolean {
  for (; scope !== 0; scope = words[scope + PARENT]) {
    if (Atomics.load(words, scope + CANCELED) !== 0) return true;
    if (words[scope + TOKEN] !== 0) return isTokenCanceled(words[scope + TOKEN]);
  }
  return false;
}

export function isPending(scope: number): boolean {
  return Atomics.load(words, scope + PENDING) !== 0;
}

export function registerWaiter(scope: number): void {
  const earlier = Atomics.compareExchange(words, scope + WAITER, 0, contextId + 1);
  if (earlier !== 0 && earlier !== contextId + 1)
    Atomics.store(words, scope + WAITER, MANY_WAITERS);
}
