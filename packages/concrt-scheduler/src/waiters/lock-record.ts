/**
 * The words of the two kinds of lock, and the ways out of them, which the manager also takes for
 * a dead thread. `blocking/mutex.ts` and `blocking/reader-writer-state.ts` have the protocols.
 */
import { words } from '../memory/arena';
import { defineRecord, embedded, word } from '../memory/fields';
import { NODE } from '../pool/inbox';
import { CLAIM } from './lock-claims';
import {
  WAITER,
  WAIT_QUEUE,
  firstWaiter,
  signal,
  signalAll,
  unlinkWaiter,
  withQueue,
} from './wait-queue';

export const MUTEX = defineRecord({
  /** Twice its owner's number, and `CONTENDED`. It is first, so a mutex's address is this word's. */
  owner: word('a locker, from 0; the owner; a waiter sets CONTENDED'),
  queue: embedded(WAIT_QUEUE),
});

/** Says that an unlock must look at the queue. */
export const CONTENDED = 1;

export const ownerOf = (mutex: number): number => Atomics.load(words, mutex) & ~CONTENDED;

/** Each async call is an owner of its own, since many of them share a thread. */
export const asyncOwner = (claim: number): number => -2 * claim;

/** Marks a held mutex as contended. False if it is free. */
export function markContended(mutex: number): boolean {
  for (let seen; (seen = Atomics.load(words, mutex)) !== 0;) {
    if (Atomics.compareExchange(words, mutex, seen, seen | CONTENDED) === seen) return true;
  }
  return false;
}

/** Takes a node out of a mutex's queue. The caller releases it. */
export function leaveQueue(mutex: number, node: number): void {
  const queue = mutex + MUTEX.queue;
  withQueue(queue, () => {
    unlinkWaiter(queue, node);
    const next = firstWaiter(queue);
    if (next !== 0 && !markContended(mutex)) signal(next);
  });
}

/** Unlocks a mutex that may have waiters. */
export function handOver(mutex: number): void {
  withQueue(mutex + MUTEX.queue, () => {
    const first = firstWaiter(mutex + MUTEX.queue);
    const nextOwner = first && words[first + WAITER.starvingOwner];
    Atomics.store(words, mutex, nextOwner && nextOwner | CONTENDED);
    if (first !== 0) signal(first);
  });
}

export const READER_WRITER = defineRecord({
  /** Readers inside, and writers inside or waiting. */
  counts: word('each call, for its own share'),
  mutex: embedded(MUTEX),
  readersQueue: embedded(WAIT_QUEUE),
  writerQueue: embedded(WAIT_QUEUE),
});

export const ONE_READER = 1;
export const ONE_WRITER = 2 ** 16;
export const MAX_COUNT = 2 ** 15 - 1;

/** Takes a claim's share, if it has one, out of its lock's counts. */
export function withdraw(claim: number): void {
  const lock = words[claim + NODE.subject];
  const share = words[claim + CLAIM.share];
  if (share === 0) return;
  words[claim + CLAIM.share] = 0;
  const before = Atomics.sub(words, lock + READER_WRITER.counts, share);
  const admitsReaders = share === ONE_READER ? before === MAX_COUNT : before < 2 * ONE_WRITER;
  if (admitsReaders) signalAll(lock + READER_WRITER.readersQueue);
  if (share === ONE_READER && before % ONE_WRITER === 1)
    signalAll(lock + READER_WRITER.writerQueue);
}
