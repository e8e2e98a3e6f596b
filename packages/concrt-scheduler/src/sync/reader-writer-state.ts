/**
 * The record of a reader-writer lock.
 *
 * With no waiters, taking and releasing are a compare-and-swap on `STATE`. A waiter sets
 * `CONTENDED` there, which sends everyone to the queue's lock. From then on the lock is handed
 * over directly: to the first writer if there is one, and else to all the readers.
 */
import { words } from '../memory/arena';
import { release } from '../memory/records';
import { IS_SIGNALED, NODE_EXTRAS, QUEUE_WORDS, addWaiter, isSignaled } from '../pool/wait-queue';
import { signal, unlinkWaiter, waitersOf, withQueue } from '../pool/wait-queue';
import type { Wait } from '../scheduling/blocking';
import { CONTENDED, LOCK_PATIENCE_MS } from './lock-guard';

/** `CONTENDED`, plus `WRITING` or a multiple of `READING`. */
const STATE = 0;
/** The writer's owner number. The writer writes it, or whoever hands it the lock. */
export const WRITER = 1;
const QUEUE = 2;
export const FIELDS = QUEUE + QUEUE_WORDS;

export const WRITING = 2;
export const READING = 4;
export type Mode = typeof WRITING | typeof READING;

const NODE_MODE = NODE_EXTRAS;
const NODE_OWNER = NODE_EXTRAS + 1;

export function tryAcquire(lock: number, mode: Mode, owner: number): boolean {
  for (;;) {
    const seen = Atomics.load(words, lock + STATE);
    if (mode === WRITING ? seen !== 0 : (seen & (WRITING | CONTENDED)) !== 0) return false;
    if (Atomics.compareExchange(words, lock + STATE, seen, seen + mode) !== seen) continue;
    if (mode === WRITING) words[lock + WRITER] = owner;
    return true;
  }
}

/** Admits whoever can go now. Needs the queue's lock, and `CONTENDED` set. */
function admitWaiters(lock: number): void {
  const waiting = waitersOf(lock + QUEUE).filter((node) => words[node + IS_SIGNALED] === 0);
  const writer = waiting.find((node) => words[node + NODE_MODE] === WRITING);
  const holders = Atomics.load(words, lock + STATE) & ~CONTENDED;
  const admitted = writer === undefined ? waiting : [writer];
  if (waiting.length > 0 && (writer === undefined ? holders === WRITING : holders !== 0)) return;
  for (const node of admitted) Atomics.add(words, lock + STATE, words[node + NODE_MODE]);
  if (writer !== undefined) words[lock + WRITER] = words[writer + NODE_OWNER];
  if (admitted.length === waiting.length) Atomics.and(words, lock + STATE, ~CONTENDED);
  admitted.forEach(signal);
}

function reconsider(lock: number, change?: () => void): void {
  withQueue(lock + QUEUE, () => {
    Atomics.or(words, lock + STATE, CONTENDED);
    change?.();
    admitWaiters(lock);
  });
}

export function relinquish(lock: number, mode: Mode): void {
  if (mode === WRITING) words[lock + WRITER] = 0;
  if (Atomics.sub(words, lock + STATE, mode) - mode === CONTENDED) reconsider(lock);
}

export class ReaderWriterWait implements Wait {
  readonly kind = 'a ReaderWriterLock';
  readonly nodes: number[] = [];
  readonly holder: number;
  readonly ignoresCancellation = true;
  readonly patienceMs = LOCK_PATIENCE_MS;

  constructor(
    readonly subject: number,
    private readonly mode: Mode,
    owner: number,
  ) {
    this.holder = subject + WRITER;
    reconsider(subject, () => {
      const node = addWaiter(subject + QUEUE, subject, owner < 0);
      words[node + NODE_MODE] = mode;
      words[node + NODE_OWNER] = owner;
      this.nodes.push(node);
    });
  }

  isOver(): boolean {
    return isSignaled(this.nodes[0]);
  }

  end(wasSuccessful: boolean): void {
    const { subject: lock } = this;
    const [node] = this.nodes;
    const unlink = () => unlinkWaiter(lock + QUEUE, node);
    if (wasSuccessful) {
      withQueue(lock + QUEUE, unlink);
    } else {
      reconsider(lock, unlink);
      if (isSignaled(node)) relinquish(lock, this.mode);
    }
    release(node);
  }
}
