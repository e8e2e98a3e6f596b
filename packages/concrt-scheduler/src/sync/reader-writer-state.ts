/**
 * The record of a reader-writer lock.
 *
 * `STATE` counts the readers inside, and the writers inside or waiting. A reader gets in by
 * compare-and-swap, only while there is no writer. A writer counts itself, takes the mutex, which
 * serves writers in order, and waits for the readers to leave. Whoever takes either count to 0
 * signals the queue, and those woken try again. Nothing is handed to a sleeping reader, or every
 * writer after it would have to wait for it to wake, and the threads would go on taking turns.
 */
import { words } from '../memory/arena';
import { QUEUE_WORDS, signalAll } from '../pool/wait-queue';
import { block, blockAsync, conditionWait, type Wait } from '../scheduling/blocking';
import { LOCK_PATIENCE_MS, THIS_THREAD } from './lock-guard';
import {
  MUTEX_WORDS,
  lockAsync,
  lockContended,
  ownerOf,
  requireLiveOwner,
  tryLock,
  unlock,
} from './mutex';

const STATE = 0;
const MUTEX = 1;
const READERS_QUEUE = MUTEX + MUTEX_WORDS;
const WRITER_QUEUE = READERS_QUEUE + QUEUE_WORDS;
export const FIELDS = WRITER_QUEUE + QUEUE_WORDS;

const ONE_WRITER = 2 ** 16;
const MAX_COUNT = 2 ** 15 - 1;
const KIND = 'a ReaderWriterLock';

const readersIn = (lock: number): number => Atomics.load(words, lock + STATE) % ONE_WRITER;

export function isWriter(lock: number): boolean {
  return ownerOf(lock + MUTEX) === THIS_THREAD;
}

function waitOn(lock: number, queue: number, isAsync: boolean, isOver: () => boolean): Wait {
  const wait = conditionWait(KIND, lock, lock + queue, isAsync, () => {
    requireLiveOwner(KIND, lock + MUTEX);
    return isOver();
  });
  return { ...wait, holder: lock + MUTEX, ignoresCancellation: true, patienceMs: LOCK_PATIENCE_MS };
}

export function tryRead(lock: number): boolean {
  for (let seen; (seen = Atomics.load(words, lock + STATE)) < MAX_COUNT;) {
    if (Atomics.compareExchange(words, lock + STATE, seen, seen + 1) === seen) return true;
  }
  return false;
}

export function read(lock: number): void {
  if (!tryRead(lock))
    block(
      waitOn(lock, READERS_QUEUE, false, () => tryRead(lock)),
      Infinity,
    );
}

export async function readAsync(lock: number): Promise<void> {
  if (!tryRead(lock))
    await blockAsync(
      waitOn(lock, READERS_QUEUE, true, () => tryRead(lock)),
      Infinity,
    );
}

export function endRead(lock: number): void {
  const before = Atomics.sub(words, lock + STATE, 1);
  if (before === MAX_COUNT) signalAll(lock + READERS_QUEUE);
  if (before % ONE_WRITER === 1) signalAll(lock + WRITER_QUEUE);
}

function beginWrite(lock: number): void {
  if (Atomics.add(words, lock + STATE, ONE_WRITER) < (MAX_COUNT - 1000) * ONE_WRITER) return;
  withdrawWriter(lock);
  throw new RangeError(
    'Over 30,000 writers are waiting for one lock. Await some before adding more.',
  );
}

function withdrawWriter(lock: number): void {
  if (Atomics.sub(words, lock + STATE, ONE_WRITER) < 2 * ONE_WRITER)
    signalAll(lock + READERS_QUEUE);
}

export function endWrite(lock: number, owner = THIS_THREAD): void {
  if (ownerOf(lock + MUTEX) === owner) unlock(lock + MUTEX, owner);
  withdrawWriter(lock);
}

export function tryWrite(lock: number, owner = THIS_THREAD): boolean {
  if (Atomics.compareExchange(words, lock + STATE, 0, ONE_WRITER) !== 0) return false;
  if (tryLock(lock + MUTEX, owner)) return true;
  withdrawWriter(lock);
  return false;
}

export function write(lock: number): void {
  const isDrained = () => readersIn(lock) === 0;
  beginWrite(lock);
  try {
    if (!tryLock(lock + MUTEX)) lockContended(KIND, lock, lock + MUTEX, Infinity);
    if (!isDrained())
      block({ ...waitOn(lock, WRITER_QUEUE, false, isDrained), holder: 0 }, Infinity);
  } catch (error) {
    endWrite(lock);
    throw error;
  }
}

export async function writeAsync(lock: number, owner: number): Promise<void> {
  const isDrained = () => readersIn(lock) === 0;
  beginWrite(lock);
  if (!tryLock(lock + MUTEX, owner)) await lockAsync(KIND, lock, lock + MUTEX, owner);
  if (!isDrained()) await blockAsync(waitOn(lock, WRITER_QUEUE, true, isDrained), Infinity);
}
