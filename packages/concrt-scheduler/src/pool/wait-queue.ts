/**
 * The queue of waiters inside an event, a lock or a block: three words of its record.
 *
 * A waiter adds its node and then checks its condition; a signaller changes the condition and then
 * looks at the queue. So the waiter sees the change, or the signaller sees the node. The list
 * changes only under the queue's spin lock, and a waiter always removes its own node.
 */
import { words } from '../memory/arena';
import { release } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { wake } from './dispatch';
import { CONTEXT, QUEUE_FIELDS, makeNode, post } from './inbox';

const LOCK = 0;
const HEAD = 1;
const TAIL = 2;
export const QUEUE_WORDS = 3;

const NEXT = QUEUE_FIELDS;
const PREVIOUS = QUEUE_FIELDS + 1;
/** 1 if the waiter is a promise. Its maker writes it. */
const IS_ASYNC = QUEUE_FIELDS + 2;
/** Set by a signaller; the waiter may clear it to wait again. Under the queue's lock. */
export const IS_SIGNALED = QUEUE_FIELDS + 3;
/** Three words for the queue's own use, under its lock. */
export const NODE_EXTRAS = QUEUE_FIELDS + 4;

export function withQueue<Result>(queue: number, action: () => Result): Result {
  return withSpinLock(queue + LOCK, action);
}

/** Adds a node for this thread, which keeps `subject` alive. Needs the queue's lock. */
export function addWaiter(queue: number, subject: number, isAsync: boolean): number {
  const node = makeNode(subject);
  const tail = words[queue + TAIL];
  words[node + IS_ASYNC] = Number(isAsync);
  words[node + PREVIOUS] = tail;
  words[queue + TAIL] = node;
  Atomics.store(words, tail === 0 ? queue + HEAD : tail + NEXT, node);
  return node;
}

/** Unlinks a node. The caller releases it after it has let go of the lock. Needs the lock. */
export function unlinkWaiter(queue: number, node: number): void {
  const [previous, next] = [words[node + PREVIOUS], words[node + NEXT]];
  Atomics.store(words, previous === 0 ? queue + HEAD : previous + NEXT, next);
  words[next === 0 ? queue + TAIL : next + PREVIOUS] = previous;
}

export function subscribe(queue: number, subject: number, isAsync: boolean): number {
  return withQueue(queue, () => addWaiter(queue, subject, isAsync));
}

export function unsubscribe(queue: number, node: number): void {
  withQueue(queue, () => unlinkWaiter(queue, node));
  release(node);
}

export function firstWaiter(queue: number): number {
  return Atomics.load(words, queue + HEAD);
}

/** Needs the queue's lock. */
export function waitersOf(queue: number): number[] {
  const nodes: number[] = [];
  for (let node = firstWaiter(queue); node !== 0; node = words[node + NEXT]) nodes.push(node);
  return nodes;
}

export function isSignaled(node: number): boolean {
  return Atomics.load(words, node + IS_SIGNALED) === 1;
}

/** Needs the queue's lock. */
export function signal(node: number): void {
  Atomics.store(words, node + IS_SIGNALED, 1);
  if (words[node + IS_ASYNC] === 1) post(node);
  else wake(words[node + CONTEXT]);
}

export function signalAll(queue: number): void {
  if (firstWaiter(queue) !== 0) withQueue(queue, () => waitersOf(queue).forEach(signal));
}
