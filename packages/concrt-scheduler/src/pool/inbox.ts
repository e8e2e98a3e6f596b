/**
 * A node stands for one thread's interest in something. Any thread can post it to that thread's
 * inbox, a lock-free stack that only its owner empties, all at once.
 */
import { contextId, words } from '../memory/arena';
import { contextBase } from '../memory/layout';
import { allocate, release, retain } from '../memory/records';
import { DOORBELL, INBOX } from './contexts';

/** Link to the record that the node is about, and the context to tell. Its maker writes both. */
export const SUBJECT = 0;
export const CONTEXT = 1;
/** A poster sets it from 0, and then owns `NEXT_POSTED`. The context clears it. */
const IS_POSTED = 2;
const NEXT_POSTED = 3;
/** A `Mail` if the context is not expecting it, and else 0. Its maker writes it. */
const MAIL = 4;
/** The words from here on are the wait queue's. */
export const QUEUE_FIELDS = 5;
const FIELDS = 14;

/** What an unexpected node's subject is: a failed scope, a failed outcome, or a job to run. */
export const Mail = { failedTask: 1, failure: 2, job: 3 } as const;

const inbox = contextBase(contextId) + INBOX;
const handlers = new Map<number, () => void>();
const strayHandlers = new Map<number, (subject: number) => void>();

/** Makes a node, which the caller holds, and which holds its subject. */
export function makeNode(subject: number, context = contextId): number {
  const node = allocate(FIELDS, 1);
  words[node + SUBJECT] = retain(subject);
  words[node + CONTEXT] = context;
  return node;
}

/** Wakes a thread's event loop. */
export function ring(context: number): void {
  Atomics.add(words, contextBase(context) + DOORBELL, 1);
  Atomics.notify(words, contextBase(context) + DOORBELL);
}

export function post(node: number): void {
  if (Atomics.exchange(words, node + IS_POSTED, 1) === 1) return;
  const context = words[retain(node) + CONTEXT];
  const stack = contextBase(context) + INBOX;
  let top: number;
  do {
    top = words[node + NEXT_POSTED] = Atomics.load(words, stack);
  } while (Atomics.compareExchange(words, stack, top, node) !== top);
  if (top === 0) ring(context);
}

/** Sets what this thread does when a node is posted. A handler must not throw. */
export function onPost(node: number, handler: (() => void) | undefined): void {
  if (handler) handlers.set(node, handler);
  else handlers.delete(node);
}

export function onStrayPost(mail: number, handler: (subject: number) => void): void {
  strayHandlers.set(mail, handler);
}

export function isExpectingMail(): boolean {
  return handlers.size > 0;
}

export function hasMail(): boolean {
  return words[inbox] !== 0;
}

/** Runs the handlers of the posted nodes, oldest first. */
export function deliverMail(): void {
  if (Atomics.load(words, inbox) === 0) return;
  const nodes: number[] = [];
  for (let node = Atomics.exchange(words, inbox, 0); node !== 0; node = words[node + NEXT_POSTED]) {
    nodes.push(node);
  }
  for (const node of nodes.reverse()) {
    Atomics.store(words, node + IS_POSTED, 0);
    const handler = handlers.get(node);
    if (handler) handler();
    else strayHandlers.get(words[node + MAIL])?.(words[node + SUBJECT]);
    release(node);
  }
}

/** Sends a record to a thread that is not expecting it. */
export function postStray(mail: number, subject: number, context: number): void {
  const node = makeNode(subject, context);
  words[node + MAIL] = mail;
  post(node);
  release(node);
}

/** Empties the inbox of a worker that is gone, and returns the jobs in it. The caller holds them. */
export function takeLostJobs(context: number): number[] {
  const jobs: number[] = [];
  for (let node = Atomics.exchange(words, contextBase(context) + INBOX, 0); node !== 0;) {
    const next = words[node + NEXT_POSTED];
    if (words[node + MAIL] === Mail.job) jobs.push(retain(words[node + SUBJECT]));
    release(node);
    node = next;
  }
  return jobs;
}
