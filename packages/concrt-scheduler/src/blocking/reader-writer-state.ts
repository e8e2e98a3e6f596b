/**
 * The protocol of a reader-writer lock.
 *
 * `counts` counts the readers inside, and the writers inside or waiting. A reader gets in by
 * compare-and-swap, only while there is no writer. A writer counts itself, takes the mutex, which
 * serves writers in order, and waits for the readers to leave. Whoever takes either count to 0
 * signals the queue, and those woken try again. Nothing is handed to a sleeping reader, or every
 * writer after it would have to wait for it to wake, and the threads would go on taking turns.
 *
 * Each call changes `counts` and its claim's `share` with no function or loop in between, which
 * is where V8 can stop a thread. So the claim of a dead thread says just what to take back.
 */
import { words } from '../memory/arena';
import { NODE } from '../pool/inbox';
import { CLAIM, Waiting, closeClaim, openClaim, setWaiting } from '../waiters/lock-claims';
import {
  MAX_COUNT,
  ONE_READER,
  ONE_WRITER,
  READER_WRITER,
  asyncOwner,
  ownerOf,
  withdraw,
} from '../waiters/lock-record';
import { block, blockAsync, conditionWait, type Wait } from './block';
import { LOCK_BACK_OFF_MS, THIS_THREAD } from './lock-guard';
import { lockAsync, lockContended, requireLiveOwner, tryLock, unlock } from './mutex';

const KIND = 'a ReaderWriterLock';

const lockOf = (claim: number): number => words[claim + NODE.subject];
const isDrained = (lock: number): boolean =>
  Atomics.load(words, lock + READER_WRITER.counts) % ONE_WRITER === 0;

export function isWriter(lock: number): boolean {
  return ownerOf(lock + READER_WRITER.mutex) === THIS_THREAD;
}

/** Begins a call. However its attempt to read or write turns out, `leave` ends it. */
export function approach(lock: number): number {
  return openClaim(lock, lock + READER_WRITER.mutex);
}

export function leave(claim: number, owner = THIS_THREAD): void {
  const mutex = lockOf(claim) + READER_WRITER.mutex;
  if (words[claim + CLAIM.share] === ONE_WRITER && ownerOf(mutex) === owner) unlock(mutex, owner);
  withdraw(claim);
  closeClaim(claim);
}

function waitOn(claim: number, queue: number, waiting: Waiting, isOver: () => boolean): Wait {
  const lock = lockOf(claim);
  const wait = conditionWait(KIND, lock, lock + queue, waiting === Waiting.async, () => {
    requireLiveOwner(KIND, lock + READER_WRITER.mutex);
    return isOver();
  });
  setWaiting(claim, waiting);
  return {
    ...wait,
    nodes: [...wait.nodes, claim],
    // A writer that waits for readers holds the mutex itself.
    holder: queue === READER_WRITER.readersQueue ? lock + READER_WRITER.mutex : 0,
    ignoresCancellation: true,
    backOffMs: LOCK_BACK_OFF_MS,
    end(wasSuccessful) {
      wait.end(wasSuccessful);
      setWaiting(claim, Waiting.no);
    },
  };
}

const waitToRead = (claim: number, waiting: Waiting): Wait =>
  waitOn(claim, READER_WRITER.readersQueue, waiting, () => tryRead(claim));

const waitForReaders = (claim: number, waiting: Waiting): Wait =>
  waitOn(claim, READER_WRITER.writerQueue, waiting, () => isDrained(lockOf(claim)));

export function tryRead(claim: number): boolean {
  const counts = lockOf(claim) + READER_WRITER.counts;
  for (let seen; (seen = Atomics.load(words, counts)) < MAX_COUNT;) {
    if (Atomics.compareExchange(words, counts, seen, seen + ONE_READER) !== seen) continue;
    words[claim + CLAIM.share] = ONE_READER;
    return true;
  }
  return false;
}

export function enterAsReader(claim: number): void {
  if (!tryRead(claim)) block(waitToRead(claim, Waiting.blocking), Infinity);
}

/** For when `tryRead` has failed. */
export function readAsync(claim: number): Promise<unknown> {
  return blockAsync(waitToRead(claim, Waiting.async), Infinity);
}

function countWriter(claim: number): void {
  const before = Atomics.add(words, lockOf(claim) + READER_WRITER.counts, ONE_WRITER);
  words[claim + CLAIM.share] = ONE_WRITER;
  if (before < (MAX_COUNT - 1000) * ONE_WRITER) return;
  throw new RangeError(
    'Over 30,000 writers are waiting for one lock. Await some before adding more.',
  );
}

export function tryWrite(claim: number, owner = THIS_THREAD): boolean {
  const lock = lockOf(claim);
  if (Atomics.compareExchange(words, lock + READER_WRITER.counts, 0, ONE_WRITER) !== 0)
    return false;
  words[claim + CLAIM.share] = ONE_WRITER;
  if (tryLock(lock + READER_WRITER.mutex, owner)) return true;
  withdraw(claim);
  return false;
}

export function enterAsWriter(claim: number): void {
  const lock = lockOf(claim);
  countWriter(claim);
  if (!tryLock(lock + READER_WRITER.mutex))
    lockContended(KIND, lock, lock + READER_WRITER.mutex, Infinity);
  if (!isDrained(lock)) block(waitForReaders(claim, Waiting.blocking), Infinity);
}

export async function writeAsync(claim: number): Promise<void> {
  const lock = lockOf(claim);
  countWriter(claim);
  if (!tryLock(lock + READER_WRITER.mutex, asyncOwner(claim))) await lockAsync(KIND, claim);
  if (!isDrained(lock)) await blockAsync(waitForReaders(claim, Waiting.async), Infinity);
}
