import { requireFunction } from '../arguments';
import { ImproperLockError } from '../errors';
import { Handle, shareByRecord } from '../marshal/handle';
import { words } from '../memory/arena';
import { allocate } from '../memory/records';
import { canSpin } from '../pool/parking';
import { block, blockAsync } from '../scheduling/blocking';
import { LOCK_SPINS, THIS_THREAD, guardFor, newAsyncOwner, runAndUnlock } from './lock-guard';
import { FIELDS, READING, ReaderWriterWait, WRITER, WRITING } from './reader-writer-state';
import { relinquish, tryAcquire, type Mode } from './reader-writer-state';

/** The locks that this thread holds for reading. */
const beingRead = new Set<ReaderWriterLock>();

function isHeld(lock: ReaderWriterLock): boolean {
  return words[lock.record + WRITER] === THIS_THREAD || beingRead.has(lock);
}

function tryTake(lock: ReaderWriterLock, mode: Mode): boolean {
  if (isHeld(lock) || !tryAcquire(lock.record, mode, THIS_THREAD)) return false;
  if (mode === READING) beingRead.add(lock);
  return true;
}

function take(lock: ReaderWriterLock, mode: Mode): void {
  if (isHeld(lock)) {
    throw new ImproperLockError(
      'This context already holds the ReaderWriterLock, which is not reentrant and cannot be ' +
        'upgraded or downgraded. Unlock it first.',
    );
  }
  for (let tries = canSpin() ? LOCK_SPINS : 1; tries > 0; tries--) if (tryTake(lock, mode)) return;
  block(new ReaderWriterWait(lock.record, mode, THIS_THREAD), Infinity);
  if (mode === READING) beingRead.add(lock);
}

async function holdAsync<Result>(
  lock: ReaderWriterLock,
  mode: Mode,
  action: () => Result | PromiseLike<Result>,
): Promise<Result> {
  requireFunction(action, "The lock's action");
  const owner = newAsyncOwner();
  if (!tryAcquire(lock.record, mode, owner)) {
    await blockAsync(new ReaderWriterWait(lock.record, mode, owner), Infinity);
  }
  try {
    return await action();
  } finally {
    relinquish(lock.record, mode);
  }
}

/**
 * A lock for many readers or one writer. C++ `reader_writer_lock`. Shareable, and not reentrant.
 *
 * Writers go first, in order: once one waits, new readers wait behind it. Taking the lock blocks
 * cooperatively, and cancellation does not interrupt that. It throws `ImproperLockError` if this
 * context already holds the lock in either way, and `DeadlockError` if the wait can never end.
 */
export class ReaderWriterLock extends Handle {
  static {
    shareByRecord(ReaderWriterLock);
  }

  /** Makes a lock that is free. */
  constructor() {
    super(allocate(FIELDS, 0));
  }

  /** Blocks until this context is the writer. C++ `reader_writer_lock::lock`. */
  lock(): void {
    take(this, WRITING);
  }

  /** Blocks until this context is a reader. C++ `reader_writer_lock::lock_read`. */
  lockRead(): void {
    take(this, READING);
  }

  /** Becomes the writer if the lock is free. C++ `try_lock`. Does not block or throw. */
  tryLock(): boolean {
    return tryTake(this, WRITING);
  }

  /** Becomes a reader if no writer holds or awaits the lock. C++ `try_lock_read`. Does not block. */
  tryLockRead(): boolean {
    return tryTake(this, READING);
  }

  /**
   * Ends this context's reading or writing. C++ `reader_writer_lock::unlock`. Does not block.
   * @throws ImproperLockError if it is doing neither
   */
  unlock(): void {
    if (!isHeld(this)) {
      throw new ImproperLockError('This context does not hold the lock, so it cannot unlock it.');
    }
    relinquish(this.record, beingRead.delete(this) ? READING : WRITING);
  }

  /** Locks as `lock` does, for a `using` block. C++ `scoped_lock`. */
  scopedLock(): Disposable {
    this.lock();
    return guardFor(this);
  }

  /** Locks as `lockRead` does, for a `using` block. C++ `scoped_lock_read`. */
  scopedLockRead(): Disposable {
    this.lockRead();
    return guardFor(this);
  }

  /** Calls `action` as the writer. Blocks as `lock` does; a promise from it is a `TypeError`. */
  withLock<Result>(action: () => Result): Result {
    requireFunction(action, "withLock's argument");
    this.lock();
    return runAndUnlock(this, action);
  }

  /** Calls `action` as a reader. Blocks as `lockRead` does; a promise from it is a `TypeError`. */
  withReadLock<Result>(action: () => Result): Result {
    requireFunction(action, "withReadLock's argument");
    this.lockRead();
    return runAndUnlock(this, action);
  }

  /** Awaits the lock without blocking, and writes until the result of `action` settles. */
  withLockAsync<Result>(action: () => Result | PromiseLike<Result>): Promise<Result> {
    return holdAsync(this, WRITING, action);
  }

  /** Awaits the lock without blocking, and reads until the result of `action` settles. */
  withReadLockAsync<Result>(action: () => Result | PromiseLike<Result>): Promise<Result> {
    return holdAsync(this, READING, action);
  }
}
