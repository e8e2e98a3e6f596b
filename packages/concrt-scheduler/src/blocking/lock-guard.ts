/** What the two kinds of lock have in common. */
import { contextId } from '../memory/arena';
import { ownerNumberOf } from '../memory/owners';
import { types } from '../platform/host';

/** What a mutex's word holds while a blocking call of this thread has it. */
export const THIS_THREAD = 2 * ownerNumberOf(contextId);
/** How long a waiter keeps its processor, so that a brief collision starts no thread. */
export const LOCK_BACK_OFF_MS = 2;
export const LOCK_SPINS = 200;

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
 * Runs an action under an async call's lock, and leaves when its result has settled. A plain
 * result leaves at once, before this thread can block on the lock itself.
 * @param enter takes the lock, and returns a promise only if it has to wait
 * @param leave is called even if entering fails
 */
export async function runLockedAsync<Result>(
  enter: () => Promise<unknown> | undefined,
  action: () => Result | PromiseLike<Result>,
  leave: () => void,
): Promise<Result> {
  try {
    const entry = enter();
    if (entry !== undefined) await entry;
    const result = action();
    const isThenable = typeof (result as Partial<PromiseLike<Result>>)?.then === 'function';
    return isThenable ? await result : result;
  } finally {
    leave();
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
