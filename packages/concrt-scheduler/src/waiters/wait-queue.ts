/**
 * The queue of waiters inside an event, a lock or a block.
 *
 * A waiter adds its node and then checks its condition; a signaller changes the condition and then
 * looks at the queue. So the waiter sees the change, or the signaller sees the node. The list
 * changes only under the queue's spin lock, and a waiter always removes its own node.
 */
import { words } from '../memory/arena';
import { defineRecord, spinLock, word } from '../memory/fields';
import { release } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { wake } from '../pool/dispatch';
import { NODE, makeNode, post } from '../pool/inbox';

export const WAIT_QUEUE = defineRecord({
  lock: spinLock(),
  head: word('under its lock'),
  tail: word('under its lock'),
});

export const WAITER = NODE.variant({
  next: word("under the queue's lock"),
  previous: word("under the queue's lock"),
  /** 1 if it is told by mail: a promise, or a line of them. */
  isAsync: word('its maker'),
  /** How often it has been signaled. */
  signals: word("under the queue's lock"),
  /** In a mutex's queue: the waiter's owner number, once it is due for a direct hand-over. */
  starvingOwner: word("the waiter, under the queue's lock"),
});

export function withQueue<Result>(queue: number, action: () => Result): Result {
  return withSpinLock(queue + WAIT_QUEUE.lock, action);
}

/** Adds a node for this thread, which keeps `subject` alive. Needs the queue's lock. */
export function addWaiter(queue: number, subject: number, isAsync: boolean): number {
  const node = makeNode(subject);
  const tail = words[queue + WAIT_QUEUE.tail];
  words[node + WAITER.isAsync] = Number(isAsync);
  words[node + WAITER.previous] = tail;
  words[queue + WAIT_QUEUE.tail] = node;
  Atomics.store(words, tail === 0 ? queue + WAIT_QUEUE.head : tail + WAITER.next, node);
  return node;
}

/** Unlinks a node. The caller releases it after it has let go of the lock. Needs the lock. */
export function unlinkWaiter(queue: number, node: number): void {
  const [previous, next] = [words[node + WAITER.previous], words[node + WAITER.next]];
  Atomics.store(words, previous === 0 ? queue + WAIT_QUEUE.head : previous + WAITER.next, next);
  words[next === 0 ? queue + WAIT_QUEUE.tail : next + WAITER.previous] = previous;
}

export function subscribe(queue: number, subject: number, isAsync: boolean): number {
  return withQueue(queue, () => addWaiter(queue, subject, isAsync));
}

export function unsubscribe(queue: number, node: number): void {
  withQueue(queue, () => unlinkWaiter(queue, node));
  release(node);
}

export function firstWaiter(queue: number): number {
  return Atomics.load(words, queue + WAIT_QUEUE.head);
}

/** Needs the queue's lock. */
export function waitersOf(queue: number): number[] {
  const nodes: number[] = [];
  for (let node = firstWaiter(queue); node !== 0; node = words[node + WAITER.next])
    nodes.push(node);
  return nodes;
}

export function signalsTo(node: number): number {
  return Atomics.load(words, node + WAITER.signals);
}

/** Needs the queue's lock. */
export function signal(node: number): void {
  Atomics.add(words, node + WAITER.signals, 1);
  if (words[node + WAITER.isAsync] === 1) post(node);
  else wake(words[node + NODE.context]);
}

export function signalAll(queue: number): void {
  if (firstWaiter(queue) !== 0) withQueue(queue, () => waitersOf(queue).forEach(signal));
}
