/** Notices when nothing in the process can end any wait, and says who waits for what. */
import { DeadlockError } from '../base/errors';
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT } from '../memory/layout';
import { contextOfOwner } from '../memory/owners';
import { State, WaitFlag, contextsWhere, read, write } from './contexts';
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

/** A thread in its event loop counts, since a timer or a socket may yet make it act. */
function canAct(context: number): boolean {
  const state = read(context, CONTEXT.state);
  if (isWaiting(context)) return (read(context, CONTEXT.waitFlags) & WaitFlag.timed) !== 0;
  if (state !== State.away) return state !== State.idle;
  if (context === ROOT_CONTEXT) return true;
  // The mail first: a host clears `isLoopEmpty` before it takes any.
  return (
    read(context, CONTEXT.home) !== 0 &&
    (read(context, CONTEXT.inbox) !== 0 || read(context, CONTEXT.isLoopEmpty) === 0)
  );
}

/** A parked context that will offer more of its work, now that all its offers have been taken. */
function findUnoffered(): number | undefined {
  const waiters = contextsWhere(isWaiting);
  const found = waiters.find((each) => read(each, CONTEXT.waitFlags) & WaitFlag.hasUnoffered);
  if (found === undefined) return undefined;
  return waiters.some((each) => hasWork(read(each, CONTEXT.scheduler))) ? undefined : found;
}

/** Whether the pool would stay as it is for good, if this thread did nothing more. */
export function areOthersStuck(): boolean {
  if (Atomics.load(words, ARENA.managerPending) > 0) return false;
  const active = contextsWhere((each) => each !== contextId && canAct(each));
  return active.length === 0 && findUnoffered() === undefined;
}

/**
 * If everything is stuck, wakes one context to throw. Its unwinding frees locks and cancels its
 * group; if that is not enough, the next context to park comes here again. Needs the pool lock.
 */
export function breakDeadlock(): void {
  if (Atomics.load(words, ARENA.managerPending) > 0 || contextsWhere(canAct).length > 0) return;
  const unoffered = findUnoffered();
  if (unoffered !== undefined) return unpark(unoffered);
  const candidates = contextsWhere(
    (each) => isWaiting(each) && (read(each, CONTEXT.waitFlags) & WaitFlag.breakable) !== 0,
  );
  const blocked = candidates.filter((each) => read(each, CONTEXT.state) === State.blocked);
  // The error should reach the program, so prefer a wait that the root's own depends on.
  const isBelowRoot = (each: number) =>
    each === ROOT_CONTEXT ||
    (read(each, CONTEXT.waitScope) !== 0 &&
      isWithin(read(each, CONTEXT.waitScope), read(ROOT_CONTEXT, CONTEXT.waitScope)));
  const victim = blocked.find(isBelowRoot) ?? blocked.at(0) ?? candidates.at(0);
  if (victim === undefined) return;
  write(victim, CONTEXT.isDeadlocked, 1);
  unpark(victim);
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
