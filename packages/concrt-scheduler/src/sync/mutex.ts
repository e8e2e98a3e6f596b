/**
 * A lock, as four words inside any record: its owner and a queue.
 *
 * Taking and releasing are one compare-and-swap each. Waiters are served in order. An unlock wakes
 * only the first, and leaves the lock free, so that a running thread can take it again without a
 * switch of threads. Once that waiter has been passed over for `STARVATION_MS`, the next unlock
 * hands it the lock directly.
 *
 * Under the queue's lock, this always holds: if there are waiters, then the first is signaled, or
 * the lock is held with `CONTENDED` set.
 */
import { ImproperLockError, WorkerLostError } from '../errors';
import { words as arenaWords } from '../memory/arena';
import { release, retain } from '../memory/records';
import { now } from '../platform/host';
import { contextOfOwner, ownerNumberOf } from '../pool/contexts';
import type { WaitKind } from '../pool/deadlock';
import { deliverMail } from '../pool/inbox';
import { canSpin } from '../pool/parking';
import { IS_SIGNALED, NODE_EXTRAS, QUEUE_WORDS, addWaiter, firstWaiter } from '../pool/wait-queue';
import { signal, unlinkWaiter, withQueue } from '../pool/wait-queue';
import { block, blockAsync, type Wait } from '../scheduling/blocking';
import * as guard from './lock-guard';

const { CONTENDED, LOCK_PATIENCE_MS, LOCK_SPINS, THIS_THREAD, newAsyncOwner } = guard;
const words = arenaWords;

const QUEUE = 1;
export const MUTEX_WORDS = QUEUE + QUEUE_WORDS;
/** A node's owner, once it is due for a direct hand-over; else 0. */
const STARVING_OWNER = NODE_EXTRAS;
const STARVATION_MS = 1;

export const ownerOf = (mutex: number): number => Atomics.load(words, mutex) & ~CONTENDED;

/** Marks a held lock as contended. False if the lock is free. */
function markContended(mutex: number): boolean {
  for (let seen; (seen = Atomics.load(words, mutex)) !== 0;) {
    if (Atomics.compareExchange(words, mutex, seen, seen | CONTENDED) === seen) return true;
  }
  return false;
}

/** Nobody can unlock for a thread that has ended, and what the lock guards may be half changed. */
export function requireLiveOwner(kind: WaitKind, mutex: number): void {
  const owner = ownerOf(mutex) / 2;
  if (owner <= 0 || ownerNumberOf(contextOfOwner(owner)) === owner) return;
  // It may have unlocked, and then ended, since the first look.
  if (ownerOf(mutex) / 2 !== owner) return;
  throw new WorkerLostError(
    `A worker thread ended while it held the lock of ${kind}. Make a new one, and rebuild what it guards.`,
  );
}

class MutexWait implements Wait {
  readonly nodes: readonly [number];
  readonly ignoresCancellation = true;
  readonly leavesForMail = true;
  readonly patienceMs = LOCK_PATIENCE_MS;
  private readonly started = now();

  constructor(
    readonly kind: WaitKind,
    readonly subject: number,
    readonly holder: number,
    private readonly owner: number,
  ) {
    this.nodes = [withQueue(holder + QUEUE, () => addWaiter(holder + QUEUE, subject, owner < 0))];
  }

  isOver(): boolean {
    const { holder: mutex, owner } = this;
    const [node] = this.nodes;
    requireLiveOwner(this.kind, mutex);
    return withQueue(mutex + QUEUE, () => {
      if (ownerOf(mutex) === owner) return true;
      if (firstWaiter(mutex + QUEUE) !== node) return false;
      words[node + IS_SIGNALED] = 0;
      if (now() - this.started >= STARVATION_MS) words[node + STARVING_OWNER] = owner;
      while (!markContended(mutex)) if (tryLock(mutex, owner)) return true;
      return false;
    });
  }

  end(wasSuccessful: boolean): void {
    const { holder: mutex, owner } = this;
    const queue = mutex + QUEUE;
    withQueue(queue, () => {
      unlinkWaiter(queue, this.nodes[0]);
      const next = firstWaiter(queue);
      if (next !== 0 && !markContended(mutex)) signal(next);
    });
    // The lock may have been handed over just as the wait gave up.
    if (!wasSuccessful && ownerOf(mutex) === owner) unlock(mutex, owner);
    release(this.nodes[0]);
  }
}

export function tryLock(mutex: number, owner = THIS_THREAD): boolean {
  return Atomics.compareExchange(words, mutex, 0, owner) === 0;
}

/** The slow half of locking, for when `tryLock` has failed. Returns false if the time ran out. */
export function lockContended(
  kind: WaitKind,
  record: number,
  mutex: number,
  timeoutMs: number,
): boolean {
  if (ownerOf(mutex) === THIS_THREAD) {
    throw new ImproperLockError(
      `This context already holds the lock of ${kind}, which is not reentrant. Release it first.`,
    );
  }
  for (let spins = canSpin() ? LOCK_SPINS : 0; spins > 0; spins--) {
    if (Atomics.load(words, mutex) === 0 && tryLock(mutex)) return true;
  }
  const deadline = now() + timeoutMs;
  // Between two waits no node holds the record, and a callback may collect its handle.
  retain(record);
  try {
    while (!block(new MutexWait(kind, record, mutex, THIS_THREAD), deadline - now())) {
      if (now() >= deadline) return false;
      // A callback may take this lock too, and would otherwise queue behind its own thread.
      deliverMail();
    }
    return true;
  } finally {
    release(record);
  }
}

export function lockAsync(
  kind: WaitKind,
  record: number,
  mutex: number,
  owner: number,
): Promise<unknown> {
  return blockAsync(new MutexWait(kind, record, mutex, owner), Infinity);
}

function unlockContended(mutex: number, owner: number): void {
  if (ownerOf(mutex) !== owner) {
    throw new ImproperLockError('This context does not hold the lock, so it cannot unlock it.');
  }
  withQueue(mutex + QUEUE, () => {
    const first = firstWaiter(mutex + QUEUE);
    const heir = first && words[first + STARVING_OWNER];
    Atomics.store(words, mutex, heir && heir | CONTENDED);
    if (first !== 0) signal(first);
  });
}

export function unlock(mutex: number, owner = THIS_THREAD): void {
  if (Atomics.compareExchange(words, mutex, owner, 0) !== owner) unlockContended(mutex, owner);
}

/** Runs an action under the lock at an offset in a handle's record. */
export function withMutex<Result>(
  kind: WaitKind,
  keeper: { readonly record: number },
  offset: number,
  action: () => Result,
): Result {
  const { record } = keeper;
  if (!tryLock(record + offset)) lockContended(kind, record, record + offset, Infinity);
  try {
    return action();
  } finally {
    unlock(keeper.record + offset);
  }
}

/** Holds the lock from when it is free until the action's promise settles. */
export async function withMutexAsync<Result>(
  kind: WaitKind,
  keeper: { readonly record: number },
  offset: number,
  action: () => Result | PromiseLike<Result>,
): Promise<Result> {
  const owner = newAsyncOwner();
  const { record } = keeper;
  if (!tryLock(record + offset, owner)) {
    await lockAsync(kind, record, record + offset, owner);
  }
  return guard.runAndUnlockAsync(action, () => unlock(keeper.record + offset, owner));
}
