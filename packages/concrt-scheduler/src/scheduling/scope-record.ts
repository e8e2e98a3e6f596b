/**
 * The shared half of a scope: one fork, loop or task group, as all threads see it.
 *
 * Joining. `PENDING` counts the offers not yet finished, and the threads that hold tasks of a
 * group privately. A waiter writes `WAITER` and then reads `PENDING`; whoever takes `PENDING` to
 * 0 then reads `WAITER`. One of the two must see the other's write, so no wake-up is lost.
 *
 * Canceling. A canceler sets `CANCELED`, adds to `CANCELS` and then to `EPOCH`. Running work
 * watches `EPOCH`, and walks up its scopes only if `CANCELS` has changed since it last did.
 */
import { contextId, words } from '../memory/arena';
import { CANCELS, EPOCH } from '../memory/layout';
import { allocate, retain } from '../memory/records';

/** Link. Its maker writes it. */
const PARENT = 0;
/** Link to the blob of the first failure. A failing task sets it from 0; the waiter takes it. */
export const ERROR = 1;
/** Its maker writes it. */
const DEPTH = 2;
/** Anyone who offers or holds work adds 1; whoever finishes or withdraws it subtracts 1. */
export const PENDING = 3;
/** Anyone sets it; the waiter clears it. */
export const CANCELED = 4;
/** The waiting context plus one, or `MANY_WAITERS`. Waiters write it. */
export const WAITER = 5;
/** A `Loss`. The manager sets it; the waiter clears it. */
export const LOST = 6;
/** How many offers thieves ran, and how many of those paid for their sharing. Thieves add. */
export const STOLEN = 7;
export const STOLEN_WORTHILY = 8;
/** Waits that ended in cancellation, for a group's other waiters to see. Waiters add to it. */
export const CANCELED_ROUNDS = 9;
const FIELDS = 10;

export const MANY_WAITERS = -1;
export const Loss = { exited: 1, outOfMemory: 2, crashed: 3 } as const;

export function makeScopeRecord(parent: number): number {
  const scope = allocate(FIELDS, ERROR + 1);
  words[scope + PARENT] = retain(parent);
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
  }
  return false;
}

/** Makes all running work look for a canceled scope above it. */
export function announceCancellation(): void {
  Atomics.add(words, CANCELS, 1);
  Atomics.add(words, EPOCH, 1);
}

export function cancelRecord(scope: number): void {
  if (Atomics.exchange(words, scope + CANCELED, 1) === 0) announceCancellation();
}

export function isPending(scope: number): boolean {
  return Atomics.load(words, scope + PENDING) !== 0;
}

export function registerWaiter(scope: number): void {
  const earlier = Atomics.compareExchange(words, scope + WAITER, 0, contextId + 1);
  if (earlier !== 0 && earlier !== contextId + 1)
    Atomics.store(words, scope + WAITER, MANY_WAITERS);
}
