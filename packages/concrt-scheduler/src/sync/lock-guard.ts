/** What the two kinds of lock have in common. */
import { contextId, words } from '../memory/arena';
import { LAST_IDENTITY } from '../memory/layout';
import { types } from '../platform/host';
import { ownerNumberOf } from '../pool/contexts';

/** A lock's word holds twice its owner. The low bit says that an unlock must look at the queue. */
export const CONTENDED = 1;
export const THIS_THREAD = 2 * ownerNumberOf(contextId);
/** How long a waiter keeps its processor, so that a brief collision starts no thread. */
export const LOCK_PATIENCE_MS = 2;
export const LOCK_SPINS = 200;

/** Each async call is an owner of its own, since many of them share a thread. */
export function newAsyncOwner(): number {
  return -2 * ((Atomics.add(words, LAST_IDENTITY, 1) & (2 ** 29 - 1)) + 1);
}

/** C++ `scoped_lock`: unlocks at the end of a `using` block. Disposing again does nothing. */
export function guardFor(lock: { unlock(): void }): Disposable {
  let isHeld = true;
  return {
    [Symbol.dispose]() {
      if (!isHeld) return;
      isHeld = false;
      lock.unlock();
    },
  };
}

/**
 * Runs an action under a lock that an async call has just taken, and unlocks when its result has
 * settled. A plain result unlocks at once, before this thread can block on the lock itself.
 */
export async function runAndUnlockAsync<Result>(
  action: () => Result | PromiseLike<Result>,
  unlock: () => void,
): Promise<Result> {
  try {
    const result = action();
    const isThenable = typeof (result as Partial<PromiseLike<Result>>)?.then === 'function';
    return isThenable ? await result : result;
  } finally {
    unlock();
  }
}

/** Runs an action under a lock that has just been taken, and then unlocks. */
export function runAndUnlock<Result>(lock: { unlock(): void }, action: () => Result): Result {
  try {
    const result = action();
    if (typeof result !== 'object' || !types.isPromise(result)) return result;
    throw new TypeError(
      'The function returned a promise, so the lock would be released before its work was done. ' +
        'Use withLockAsync or withReadLockAsync.',
    );
  } finally {
    lock.unlock();
  }
}
