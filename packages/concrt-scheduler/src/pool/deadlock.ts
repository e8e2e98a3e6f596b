/** Notices when nothing in the process can end any wait, and says who waits for what. */
import { DeadlockError } from '../base/errors';
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, MANAGER, ROOT_CONTEXT } from '../memory/layout';
import { contextOfOwner } from '../memory/owners';
import {
  Leftovers,
  Loop,
  State,
  WaitFlag,
  contextCount,
  contextsWhere,
  read,
  write,
} from './contexts';
import { hasWork, unpark } from './dispatch';
import { SCHEDULER } from './scheduler-record';
import { isWithin } from './scope-record';

export const WAIT_KINDS = [
  'the tasks of a loop, fork or group',
  'an Event',
  'a CriticalSection',
  'a ReaderWriterLock',
  'a SharedCell',
  'Context.unblock',
  'a cancellation callback',
  'the end of time',
  'a Task',
  'a message',
  'room in a block',
  'an Agent',
  'a container',
] as const;
export type WaitKind = (typeof WAIT_KINDS)[number];

const isWaiting = (context: number): boolean =>
  read(context, CONTEXT.state) === State.blocked || read(context, CONTEXT.state) === State.joining;

function canIdlerAct(context: number): boolean {
  const leftovers = read(context, CONTEXT.leftovers);
  // It may be about to shut its scheduler down, and so to set events.
  const isEnding = read(context, CONTEXT.isAskedToEnd) === 1 && leftovers !== Leftovers.awaiting;
  return isEnding || leftovers >= Leftovers.unknown;
}

/**
 * A thread in its event loop counts, since a timer or a socket may yet make it act.
 * @param quiet the `Loop` from which on it does not
 */
function canAct(context: number, quiet: number): boolean {
  if (read(context, CONTEXT.isActive) === 1) return true;
  const state = read(context, CONTEXT.state);
  if (state === State.idle) return canIdlerAct(context);
  if (state !== State.away) return false;
  // The mail first: a host says that its loop is busy before it takes any.
  return (
    (context === ROOT_CONTEXT || read(context, CONTEXT.home) !== 0) &&
    (read(context, CONTEXT.inbox) !== 0 || read(context, CONTEXT.loop) < quiet)
  );
}

/**
 * It scans only when no other context is active, and the one that it found last can no longer act
 * from its event loop. Needs the pool lock.
 */
function canOtherAct(quiet: number): boolean {
  if (words[ARENA.active] > read(contextId, CONTEXT.isActive)) return true;
  const last = words[ARENA.lastActor];
  if (last !== contextId && canAct(last, quiet)) return true;
  for (let context = 0, count = contextCount(); context < count; context++) {
    if (context === contextId || !canAct(context, quiet)) continue;
    words[ARENA.lastActor] = context;
    return true;
  }
  return false;
}

/** A parked context that will offer more of its work, now that all its offers have been taken. */
function findUnoffered(): number | undefined {
  const waiters = contextsWhere(isWaiting);
  const found = waiters.find((each) => read(each, CONTEXT.waitFlags) & WaitFlag.hasUnoffered);
  if (found === undefined) return undefined;
  return waiters.some((each) => hasWork(read(each, CONTEXT.scheduler))) ? undefined : found;
}

/** Whether only what does not hold a process could move the pool on, if this thread did nothing more. */
export function areOthersStuck(): boolean {
  if (Atomics.load(words, ARENA.managerPending) > 0) return false;
  return !canOtherAct(Loop.dormant) && findUnoffered() === undefined;
}

/** Whether nothing at all can happen, if this thread does nothing more. Needs the pool lock. */
export function areOthersDeadlocked(): boolean {
  if (words[ARENA.managerPending] + words[ARENA.managerTimers] > 0) return false;
  return !canOtherAct(Loop.empty);
}

function chooseVictim(): number | undefined {
  const waiters = contextsWhere(isWaiting);
  const candidates = waiters.filter((each) => read(each, CONTEXT.waitFlags) & WaitFlag.breakable);
  const blocked = candidates.filter((each) => read(each, CONTEXT.state) === State.blocked);
  // The error should reach the program, so prefer a wait that the root's own depends on.
  const isBelowRoot = (each: number) =>
    each === ROOT_CONTEXT ||
    (isWaiting(ROOT_CONTEXT) &&
      read(each, CONTEXT.waitScope) !== 0 &&
      isWithin(read(each, CONTEXT.waitScope), read(ROOT_CONTEXT, CONTEXT.waitScope)));
  return (
    blocked.find(isBelowRoot) ??
    blocked.find((each) => read(each, CONTEXT.waitHolder) !== 0) ??
    blocked.at(0) ??
    candidates.at(0)
  );
}

/**
 * If everything is stuck, wakes one context to throw, and says whether it did. Its unwinding frees
 * locks and cancels its group; if that is not enough, the next context to park comes here again.
 * Needs the pool lock.
 */
export function breakDeadlock(): boolean {
  if ((contextId !== MANAGER && canAct(contextId, Loop.empty)) || !areOthersDeadlocked())
    return false;
  const unoffered = findUnoffered();
  const victim = unoffered ?? chooseVictim();
  if (victim === undefined) return false;
  if (unoffered === undefined) write(victim, CONTEXT.isDeadlocked, 1);
  unpark(victim);
  return true;
}

/** A lock's word holds twice its owner, who is a thread's owner number, or negative if async. */
function describeHolder(context: number): string {
  const owner = read(context, CONTEXT.waitHolder) && words[read(context, CONTEXT.waitHolder)] >> 1;
  if (owner === 0) return '';
  return owner < 0 ? ', held by an async call' : `, held by context ${contextOfOwner(owner)}`;
}

function describeWait(context: number): string {
  const kind = read(context, CONTEXT.waitKind);
  const subject =
    read(context, CONTEXT.waitSubject) === 0 ? '' : ` (#${read(context, CONTEXT.waitSubject)})`;
  const who = context === ROOT_CONTEXT ? 'context 0 (the main thread)' : `context ${context}`;
  return `\n  ${who} waits for ${WAIT_KINDS[kind]}${subject}${describeHolder(context)}`;
}

function describeShortage(scheduler: number): string {
  if (words[scheduler + SCHEDULER.cannotStart] === 1)
    return '\nTasks are queued, but no worker can start.';
  return (
    `\nTasks are queued, but the scheduler may start no more threads (maxContexts is ` +
    `${words[scheduler + SCHEDULER.contextCap]}). Raise it in the policy, or have fewer tasks block at once.`
  );
}

/** Throws if this thread was woken to report a deadlock. The others are still as they were. */
export function throwIfDeadlocked(): void {
  if (read(contextId, CONTEXT.isDeadlocked) === 0) return;
  write(contextId, CONTEXT.isDeadlocked, 0);
  const waiters = contextsWhere((each) => each === contextId || isWaiting(each));
  const starved = waiters.map((each) => read(each, CONTEXT.scheduler)).find(hasWork);
  throw new DeadlockError(
    `No thread is left that could end this wait:${waiters.map(describeWait).join('')}` +
      (starved
        ? describeShortage(starved)
        : '\nTake locks in one order, and use the Async twin to wait for the event loop.'),
  );
}

export function endlessAwaitError(kind: WaitKind): Error {
  return new DeadlockError(
    `The main thread awaits ${kind}, but its event loop is empty and no other thread can act. ` +
      'See that something sets, sends or completes it, or give the wait a timeout.',
  );
}
