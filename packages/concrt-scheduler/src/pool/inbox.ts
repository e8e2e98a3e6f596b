/**
 * A node stands for one thread's interest in something. Any thread can post it to that thread's
 * inbox, a lock-free stack that only its owner empties, all at once.
 *
 * Waking an event loop costs both threads a system call, so it is left out while that is awake. A
 * waker adds to `loopWakes` and then reads `isLoopAwake`. The owner clears `isLoopAwake` and then
 * reads `loopWakes`. So the waker notifies, or the owner takes another turn.
 */
import { contextId, words } from '../memory/arena';
import { defineRecord, link, word } from '../memory/fields';
import { CONTEXT, contextBase } from '../memory/layout';
import { allocateForWait, release, retain, tryAllocate } from '../memory/records';
import { State, read } from './contexts';
import { wake } from './dispatch';

/** A wait queue and a claim on a lock each have a variant. */
export const NODE = defineRecord(
  {
    /** The record that it is about. */
    subject: link('its maker'),
    /** The context to tell. */
    context: word('its maker'),
    isPosted: word('a poster sets it from 0; the context clears it'),
    nextPosted: word('the poster that set isPosted, and then the context'),
    /** A `Mail` if the context is not expecting it, and else 0. */
    mail: word('its maker'),
  },
  { spareWords: 5 },
);

/** What an unsolicited node is: a failed outcome, or one whose subject is a job to host. */
export const Mail = { failure: 1, job: 2 } as const;

const own = contextBase(contextId);
const inbox = own + CONTEXT.inbox;
const handlers = new Map<number, () => void>();

/** Makes a node, which the caller holds, and which holds its subject. */
export function makeNode(subject: number, context = contextId): number {
  const node = allocateForWait(NODE);
  words[node + NODE.subject] = retain(subject);
  words[node + NODE.context] = context;
  return node;
}

/** Wakes a thread's event loop. */
export function wakeEventLoop(context: number): void {
  const base = contextBase(context);
  Atomics.add(words, base + CONTEXT.loopWakes, 1);
  if (Atomics.load(words, base + CONTEXT.isLoopAwake) === 0)
    Atomics.notify(words, base + CONTEXT.loopWakes);
}

export function loopWakeCount(): number {
  return Atomics.load(words, own + CONTEXT.loopWakes);
}

/** Promises that this thread will call `letLoopSleep` before its event loop sleeps. */
export function noteLoopAwake(): void {
  Atomics.store(words, own + CONTEXT.isLoopAwake, 1);
}

/** False if the event loop has been woken since that count, and so must take another turn. */
export function letLoopSleep(seenWakes: number): boolean {
  Atomics.store(words, own + CONTEXT.isLoopAwake, 0);
  return loopWakeCount() === seenWakes;
}

export function post(node: number): void {
  if (Atomics.load(words, node + NODE.isPosted) === 1) return;
  const context = words[retain(node) + NODE.context];
  const stack = contextBase(context) + CONTEXT.inbox;
  // No call comes between the flag and the push, so a thread cannot end there.
  if (Atomics.exchange(words, node + NODE.isPosted, 1) === 1) return release(node);
  let top: number;
  do {
    top = words[node + NODE.nextPosted] = Atomics.load(words, stack);
  } while (Atomics.compareExchange(words, stack, top, node) !== top);
  if (top !== 0) return;
  wakeEventLoop(context);
  if (read(context, CONTEXT.state) === State.idle) wake(context);
}

/** Sets what this thread does when a node is posted. A handler must not throw. */
export function onPost(node: number, handler: (() => void) | undefined): void {
  if (handler) handlers.set(node, handler);
  else handlers.delete(node);
}

export function isExpectingMail(): boolean {
  return handlers.size > 0;
}

export function hasMail(): boolean {
  return words[inbox] !== 0;
}

function deliver(node: number, onUnsolicited: (node: number) => void): void {
  Atomics.store(words, node + NODE.isPosted, 0);
  const handler = handlers.get(node);
  if (handler) handler();
  else onUnsolicited(node);
  release(node);
}

/** Runs the handlers of the posted nodes, oldest first. */
export function drainInbox(onUnsolicited: (node: number) => void): void {
  if (Atomics.load(words, inbox) === 0) return;
  let oldest = 0;
  // Nobody else writes a node's link until it has been delivered, so the stack is reversed in place.
  for (let node = Atomics.exchange(words, inbox, 0), older; node !== 0; node = older) {
    older = words[node + NODE.nextPosted];
    words[node + NODE.nextPosted] = oldest;
    oldest = node;
  }
  for (let node = oldest, newer; node !== 0; node = newer) {
    newer = words[node + NODE.nextPosted];
    deliver(node, onUnsolicited);
  }
}

/** Sends a job to a host. False if there is no room for the node. */
export function postJob(job: number, host: number): boolean {
  const node = tryAllocate(NODE.wordCount, NODE.linkCount, true);
  if (node === 0) return false;
  words[node + NODE.subject] = retain(job);
  words[node + NODE.context] = host;
  words[node + NODE.isPosted] = 0;
  words[node + NODE.mail] = Mail.job;
  post(node);
  release(node);
  return true;
}

/** Empties the inbox of a worker that is gone, and returns the jobs in it. The caller holds them. */
export function takeLostJobs(context: number): number[] {
  const jobs: number[] = [];
  for (let node = Atomics.exchange(words, contextBase(context) + CONTEXT.inbox, 0); node !== 0;) {
    const next = words[node + NODE.nextPosted];
    if (words[node + NODE.mail] === Mail.job) jobs.push(retain(words[node + NODE.subject]));
    release(node);
    node = next;
  }
  return jobs;
}
