import { requireDuration, requireFunction } from '../base/arguments';
import { guardFor, runAndUnlock } from '../blocking/lock-guard';
import * as mutex from '../blocking/mutex';
import { printForwarded } from '../context/printing';
import { Handle } from '../identity/handle';
import { allocate } from '../memory/records';
import { MUTEX } from '../waiters/lock-record';

const { lockContended, tryLock, unlock, withMutexAsync } = mutex;
const KIND = 'a CriticalSection';

/**
 * A lock that one context holds at a time. C++ `critical_section`. Shareable, and not reentrant.
 *
 * Taking it spins briefly and then blocks cooperatively. Waiters are served in order, and none
 * starves. Cancellation does not interrupt them, so clean-up code can lock. A wait that can never
 * end throws `DeadlockError`.
 */
export class CriticalSection extends Handle {
  /** Makes a lock that is free. */
  constructor() {
    super(allocate(MUTEX));
  }

  /**
   * Blocks until this context holds the lock. C++ `critical_section::lock`.
   * @throws ImproperLockError if it already does
   */
  lock(): void {
    const { record } = this;
    if (!tryLock(record)) lockContended(KIND, record, record, Infinity);
    printForwarded();
  }

  /** Takes the lock if it is free. C++ `critical_section::try_lock`. Does not block or throw. */
  tryLock(): boolean {
    return tryLock(this.record);
  }

  /**
   * Like `lock`, but returns false after so many milliseconds. C++ `critical_section::try_lock_for`.
   * @throws ImproperLockError if this context already holds the lock
   */
  tryLockFor(timeout: number): boolean {
    requireDuration(timeout, 'The timeout');
    return tryLock(this.record) || lockContended(KIND, this.record, this.record, timeout);
  }

  /**
   * C++ `critical_section::unlock`. Does not block.
   * @throws ImproperLockError if this context does not hold the lock
   */
  unlock(): void {
    unlock(this.record);
  }

  /** Locks as `lock` does, for a `using` block. C++ `critical_section::scoped_lock`. */
  scopedLock(): Disposable {
    this.lock();
    return guardFor(this);
  }

  /**
   * Locks as `lock` does, calls `action`, and unlocks however that ends.
   * @throws TypeError if `action` returns a promise
   */
  withLock<Result>(action: () => Result): Result {
    requireFunction(action, "withLock's argument");
    this.lock();
    return runAndUnlock(this, action);
  }

  /**
   * Awaits the lock without blocking, and holds it until the result of `action` settles. Each call
   * is an owner of its own, so calls on one thread exclude each other too.
   */
  async withLockAsync<Result>(action: () => Result | PromiseLike<Result>): Promise<Result> {
    requireFunction(action, "withLockAsync's argument");
    return withMutexAsync(KIND, this, 0, action);
  }
}
