import { requireFunction } from '../base/arguments';
import { ImproperLockError } from '../base/errors';
import { guardFor, runAndUnlock, runLockedAsync } from '../blocking/lock-guard';
import {
  approach,
  enterAsReader,
  enterAsWriter,
  isWriter,
  leave,
  readAsync,
  tryRead,
  tryWrite,
  writeAsync,
} from '../blocking/reader-writer-state';
import { Handle } from '../identity/handle';
import { allocate } from '../memory/records';
import { READER_WRITER, asyncOwner } from '../waiters/lock-record';

/** The claim on each lock that this thread holds, by the lock's record. */
const held = new Map<number, number>();

/** A writer that still waits for readers counts, since a callback can run meanwhile. */
function isHeld({ record }: ReaderWriterLock): boolean {
  return held.has(record) || isWriter(record);
}

/** @param enter returns false or throws if it did not get the lock */
function take({ record }: ReaderWriterLock, enter: (claim: number) => boolean | void): boolean {
  const claim = approach(record);
  let isInside = false;
  try {
    return (isInside = enter(claim) !== false);
  } finally {
    if (isInside) held.set(record, claim);
    else leave(claim);
  }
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
  /** Makes a lock that is free. */
  constructor() {
    super(allocate(READER_WRITER));
  }

  /** Blocks until this context is the writer. C++ `reader_writer_lock::lock`. */
  lock(): void {
    requireNotHeld(this);
    take(this, enterAsWriter);
  }

  /** Blocks until this context is a reader. C++ `reader_writer_lock::lock_read`. */
  lockRead(): void {
    requireNotHeld(this);
    take(this, enterAsReader);
  }

  /** Becomes the writer if the lock is free. C++ `try_lock`. Does not block or throw. */
  tryLock(): boolean {
    return take(this, tryWrite);
  }

  /** Becomes a reader if no writer holds or awaits the lock. C++ `try_lock_read`. Does not block. */
  tryLockRead(): boolean {
    return !isHeld(this) && take(this, tryRead);
  }

  /**
   * Ends this context's reading or writing. C++ `reader_writer_lock::unlock`. Does not block.
   * @throws ImproperLockError if it is doing neither
   */
  unlock(): void {
    const claim = held.get(this.record);
    if (claim === undefined) {
      throw new ImproperLockError('This context does not hold the lock, so it cannot unlock it.');
    }
    held.delete(this.record);
    leave(claim);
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
    const claim = approach(this.record);
    const owner = asyncOwner(claim);
    const enter = () => (tryWrite(claim, owner) ? undefined : writeAsync(claim));
    return runLockedAsync(enter, action, () => leave(claim, owner));
  }

  /** Awaits the lock without blocking, and reads until the result of `action` settles. */
  async withReadLockAsync<Result>(action: () => Result | PromiseLike<Result>): Promise<Result> {
    requireFunction(action, "withReadLockAsync's argument");
    const claim = approach(this.record);
    const enter = () => (tryRead(claim) ? undefined : readAsync(claim));
    return runLockedAsync(enter, action, () => leave(claim));
  }
}
