/**
 * A lock, which can be part of any record: its owner and a queue.
 *
 * Taking and releasing are one compare-and-swap each. Waiters are served in order. An unlock wakes
 * only the first, and leaves the lock free, so that a running thread can take it again without a
 * switch of threads. Once that waiter has been passed over for `STARVATION_MS`, the next unlock
 * hands it the lock directly.
 *
 * Under the queue's lock, this always holds: if there are waiters, then the first is signaled, or
 * the lock is held with `CONTENDED` set. The owner writes the word to unlock, and the first waiter
 * or one that leaves sets `CONTENDED`. `manager/locks.ts` acts for a thread that has died.
 */
import { ImproperLockError, WorkerLostError } from '../base/errors';
import { deliverMail } from '../context/mail';
import { words as arenaWords } from '../memory/arena';
import { hasEnded } from '../memory/owners';
import { release } from '../memory/records';
import { now } from '../platform/host';
import type { WaitKind } from '../pool/deadlock';
import { NODE } from '../pool/inbox';
import { canSpin } from '../pool/parking';
import { CLAIM, Waiting, closeClaim, openClaim, setWaiting } from '../waiters/lock-claims';
import {
  MUTEX,
  asyncOwner,
  handOver,
  leaveQueue,
  markContended,
  ownerOf,
} from '../waiters/lock-record';
import { WAITER, addWaiter, firstWaiter, withQueue } from '../waiters/wait-queue';
import { block, blockAsync, type Wait } from './block';
import * as guard from './lock-guard';

const { LOCK_BACK_OFF_MS, LOCK_SPINS, THIS_THREAD } = guard;
const words = arenaWords;

const STARVATION_MS = 1;

/** Nobody can unlock for a thread that has ended, and what the lock guards may be half changed. */
export function requireLiveOwner(kind: WaitKind, mutex: number): void {
  const owner = ownerOf(mutex) / 2;
  if (owner <= 0 || !hasEnded(owner)) return;
  // It may have unlocked, and then ended, since the first look.
  if (ownerOf(mutex) / 2 !== owner) return;
  throw new WorkerLostError(
    `A worker thread ended while it held the lock of ${kind}. Make a new one, and rebuild what it guards.`,
  );
}

class MutexWait implements Wait {
  readonly nodes: readonly [queued: number, claim: number];
  readonly subject: number;
  readonly holder: number;
  readonly ignoresCancellation = true;
  readonly leavesForMail = true;
  readonly backOffMs = LOCK_BACK_OFF_MS;
  private readonly started = now();

  constructor(
    readonly kind: WaitKind,
    claim: number,
    private readonly owner: number,
  ) {
    this.subject = words[claim + NODE.subject];
    this.holder = words[claim + CLAIM.mutex];
    const queue = this.holder + MUTEX.queue;
    this.nodes = [withQueue(queue, () => addWaiter(queue, this.subject, owner < 0)), claim];
    setWaiting(claim, owner < 0 ? Waiting.async : Waiting.blocking);
  }

  isOver(): boolean {
    const { holder: mutex, owner } = this;
    const [node] = this.nodes;
    requireLiveOwner(this.kind, mutex);
    return withQueue(mutex + MUTEX.queue, () => {
      if (ownerOf(mutex) === owner) return true;
      if (firstWaiter(mutex + MUTEX.queue) !== node) return false;
      if (now() - this.started >= STARVATION_MS) words[node + WAITER.starvingOwner] = owner;
      while (!markContended(mutex)) if (tryLock(mutex, owner)) return true;
      return false;
    });
  }

  end(wasSuccessful: boolean): void {
    const { holder: mutex, owner } = this;
    const [node, claim] = this.nodes;
    leaveQueue(mutex, node);
    // The lock may have been handed over just as the wait gave up.
    if (!wasSuccessful && ownerOf(mutex) === owner) unlock(mutex, owner);
    setWaiting(claim, Waiting.no);
    release(node);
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
  // It also holds the record between two waits, when a callback may collect the handle.
  const claim = openClaim(record, mutex);
  try {
    while (!block(new MutexWait(kind, claim, THIS_THREAD), deadline - now())) {
      if (now() >= deadline) return false;
      // A callback may take this lock too, and would otherwise queue behind its own thread.
      deliverMail();
    }
    return true;
  } finally {
    closeClaim(claim);
  }
}

/** The slow half of locking, for an async call. */
export function lockAsync(kind: WaitKind, claim: number): Promise<unknown> {
  return blockAsync(new MutexWait(kind, claim, asyncOwner(claim)), Infinity);
}

function unlockContended(mutex: number, owner: number): void {
  if (ownerOf(mutex) !== owner) {
    throw new ImproperLockError('This context does not hold the lock, so it cannot unlock it.');
  }
  handOver(mutex);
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
  const mutex = keeper.record + offset;
  const claim = openClaim(keeper.record, mutex);
  const owner = asyncOwner(claim);
  const leave = (): void => {
    if (ownerOf(mutex) === owner) unlock(mutex, owner);
    closeClaim(claim);
  };
  const enter = () => (tryLock(mutex, owner) ? undefined : lockAsync(kind, claim));
  return guard.runLockedAsync(enter, action, leave);
}
