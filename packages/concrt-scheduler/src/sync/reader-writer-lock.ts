import { requireFunction } from '../arguments';
import { ImproperLockError } from '../errors';
import { Handle, shareByRecord } from '../marshal/handle';
import { allocate } from '../memory/records';
import { guardFor, newAsyncOwner, runAndUnlock, runAndUnlockAsync } from './lock-guard';
import {
  FIELDS,
  endRead,
  endWrite,
  isWriter,
  read,
  readAsync,
  tryRead,
  tryWrite,
  write,
  writeAsync,
} from './reader-writer-state';

/** The locks that this thread holds for reading. */
const beingRead = new Set<ReaderWriterLock>();

function isHeld(lock: ReaderWriterLock): boolean {
  return isWriter(lock.record) || beingRead.has(lock);
}

function requireNotHeld(lock: ReaderWriterLock): void {
  if (!isHeld(lock)) return;
  throw new ImproperLockError(
    'This context already holds the ReaderWriterLock, which is not reentrant and cannot be ' +
      'upgraded or downgraded. Unlock it first.',
  );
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
    requireNotHeld(this);
    write(this.record);
  }

  /** Blocks until this context is a reader. C++ `reader_writer_lock::lock_read`. */
  lockRead(): void {
    requireNotHeld(this);
    read(this.record);
    beingRead.add(this);
  }

  /** Becomes the writer if the lock is free. C++ `try_lock`. Does not block or throw. */
  tryLock(): boolean {
    return tryWrite(this.record);
  }

  /** Becomes a reader if no writer holds or awaits the lock. C++ `try_lock_read`. Does not block. */
  tryLockRead(): boolean {
    if (isHeld(this) || !tryRead(this.record)) return false;
    beingRead.add(this);
    return true;
  }

  /**
   * Ends this context's reading or writing. C++ `reader_writer_lock::unlock`. Does not block.
   * @throws ImproperLockError if it is doing neither
   */
  unlock(): void {
    if (!isHeld(this)) {
      throw new ImproperLockError('This context does not hold the lock, so it cannot unlock it.');
    }
    if (beingRead.delete(this)) endRead(this.record);
    else endWrite(this.record);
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
  async withLockAsync<Result>(action: () => Result | PromiseLike<Result>): Promise<Result> {
    requireFunction(action, "withLockAsync's argument");
    const owner = newAsyncOwner();
    if (!tryWrite(this.record, owner)) await writeAsync(this.record, owner);
    return runAndUnlockAsync(action, () => endWrite(this.record, owner));
  }

  /** Awaits the lock without blocking, and reads until the result of `action` settles. */
  async withReadLockAsync<Result>(action: () => Result | PromiseLike<Result>): Promise<Result> {
    requireFunction(action, "withReadLockAsync's argument");
    if (!tryRead(this.record)) await readAsync(this.record);
    return runAndUnlockAsync(action, () => endRead(this.record));
  }
}
