/**
 * What a thread does in its event loop, if it has one: the root, and a worker that hosts async tasks.
 *
 * Such a thread counts as one of its scheduler's processors, but has no use for it in its event
 * loop. So it lends the processor out there, and takes it back for its next parallel call. It also
 * listens for mail, and keeps the process alive while a promise or a spawned task is unfinished.
 *
 * While the root's awaits keep ending quickly, it keeps its event loop awake for the next one.
 */
import { currentScheduler } from '../context/attachment';
import { deliverMail } from '../context/mail';
import { attendToOutput } from '../context/printing';
import { watchManager } from '../manager/watchdog';
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { stopManager } from '../memory/manager-link';
import { clearTimeout, now, setImmediate, setTimeout, type Timeout } from '../platform/host';
import { hasStack } from '../platform/stack';
import { areOthersStuck } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { hasMail, letLoopSleep, loopWakeCount, noteLoopAwake } from '../pool/inbox';
import {
  attachedScheduler,
  hasProcessor,
  hasSpareCore,
  lendProcessor,
  seizeProcessor,
} from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { hasPrivateWork, shareWhileIdle } from '../sharing/private-deque';
import { abandonProof, awaitLeftovers, maySleepForEver, proveDeadlock } from './ending';

const SHARING_SLICE_MS = 2;
const FULL_DEQUE_RETRY_MS = 10;
const KEEP_ALIVE_MS = 100;
/** An event loop takes longer to sleep and be woken than a short task does to run. */
const POLL_MS = 0.25;

const loopWakes = contextBase(contextId) + CONTEXT.loopWakes;
let isInEventLoop = contextId === ROOT_CONTEXT;
let isListening = false;
let isTurnDue = false;
/** Oldest first. */
const awaits = new Set<() => void>();
/** When the root's awaits last rose from none, and whether they then ended within `POLL_MS`. */
let awaitedAt = 0;
let wasQuick = true;
/** The count of wake-ups before the last turn. */
let seenWakes = 0;
let isPolling = false;
let keepAlive: Timeout | undefined;
/** The delay of `keepAlive` if that is set and holds the event loop, and else 0. */
let heldForMs = 0;

/** Whether this thread will return to an event loop when its stack has unwound. */
export function hasEventLoop(): boolean {
  return isInEventLoop;
}

export function setHasEventLoop(has: boolean): void {
  isInEventLoop = has;
  if (has) expectTurn();
}

function listen(): void {
  // A host with nothing else to do waits on the loopWakes itself, but one with a timer cannot.
  if (isListening) return;
  isListening = true;
  const { value } = Atomics.waitAsync(words, loopWakes, Atomics.load(words, loopWakes));
  void Promise.resolve(value).then(() => {
    isListening = false;
    takeTurn();
  });
}

/** How soon the root thread must look again, if the pool is to hold the process. */
function rootDelay(): number | undefined {
  if (awaits.size > 0) return KEEP_ALIVE_MS;
  // Tasks that are blocked for good do not hold the process, or a script could never end.
  if (Atomics.load(words, ARENA.spawned) > 0 && !withPool(areOthersStuck)) return KEEP_ALIVE_MS;
  return awaitLeftovers();
}

function stopKeepAlive(): void {
  clearTimeout(keepAlive);
  keepAlive = undefined;
  heldForMs = 0;
}

/** A timer that is already set is left to fire early, which costs less than a new one each turn. */
function setKeepAlive(delayMs: number | undefined, holds: boolean): void {
  if (holds && delayMs === heldForMs) return;
  stopKeepAlive();
  if (delayMs === undefined) return;
  keepAlive = setTimeout(keepAliveFired, delayMs);
  if (holds) heldForMs = delayMs;
  else keepAlive.unref();
}

function keepAliveFired(): void {
  stopKeepAlive();
  watchManager();
  if (contextId === ROOT_CONTEXT && awaits.size > 0 && maySleepForEver()) {
    proveDeadlock(takeTurn, () => awaits.values().next().value?.());
  } else {
    takeTurn();
  }
}

/** Says whether there may be more to share at once. */
function shareForAWhile(): boolean {
  for (const deadline = now() + SHARING_SLICE_MS; now() < deadline;)
    if (!hasPrivateWork() || !shareWhileIdle()) return false;
  return true;
}

export function takeTurn(): void {
  if (!isInEventLoop) return;
  abandonProof();
  listen();
  deliverMail();
  attendToOutput();
  const isMoving = hasPrivateWork() && shareForAWhile();
  lendProcessor();
  // That turn will see to the timer, and holds the event loop until then.
  if (isTurnDue) return;
  const delay = hasPrivateWork() ? FULL_DEQUE_RETRY_MS : undefined;
  const heldFor = contextId === ROOT_CONTEXT ? rootDelay() : delay;
  // A task may have failed, and posted that, between the delivery above and the count.
  if (isMoving || hasMail()) expectTurn();
  else setKeepAlive(delay ?? heldFor, heldFor !== undefined);
}

/** Whether the root's awaits are likely to end in a moment, and it has a core to wait on. */
function isWorthPolling(): boolean {
  if (!wasQuick || awaits.size === 0 || contextId !== ROOT_CONTEXT) return false;
  return now() < awaitedAt + POLL_MS && hasSpareCore();
}

/** Keeps the event loop turning, with its other callbacks, until there is a reason for a turn. */
function poll(): void {
  isPolling = false;
  if (isTurnDue || loopWakeCount() !== seenWakes) takeDueTurn();
  else pollOrSleep();
}

function pollOrSleep(): void {
  if (isTurnDue) return;
  if (isWorthPolling()) {
    setImmediate(poll);
    isPolling = true;
  } else if (!letLoopSleep(seenWakes)) {
    expectTurn();
  }
}

function takeDueTurn(): void {
  isTurnDue = false;
  seenWakes = loopWakeCount();
  try {
    takeTurn();
  } finally {
    pollOrSleep();
  }
}

/** Has a turn taken when this thread next reaches its event loop. */
export function expectTurn(): void {
  if (isTurnDue || !isInEventLoop) return;
  if (!isPolling) setImmediate(takeDueTurn);
  isTurnDue = true;
  noteLoopAwake();
}

/** @param giveUp ends the wait with `DeadlockError` */
export function addAwait(giveUp: () => void): void {
  if (awaits.add(giveUp).size > 1 || contextId !== ROOT_CONTEXT) return;
  awaitedAt = now();
  expectTurn();
}

export function removeAwait(giveUp: () => void): void {
  awaits.delete(giveUp);
  if (awaits.size > 0 || contextId !== ROOT_CONTEXT) return;
  wasQuick = now() < awaitedAt + POLL_MS;
  expectTurn();
}

export const hasAwaits = (): boolean => awaits.size > 0;

/** Call on entering parallel work from outside any. */
export function takeBackProcessor(): void {
  if (hasProcessor()) return;
  if (attachedScheduler() === 0) return void currentScheduler();
  seizeProcessor();
  expectTurn();
}

/** Call on going on outside parallel work, perhaps with spawned tasks still to run. */
export function goOutside(): void {
  if (!isInEventLoop) return;
  // A worker may have leftovers.
  if (words[ARENA.lastContext] > 0) expectTurn();
  if (words[ARENA.spawned] === 0 && !hasMail()) return;
  // With one processor, nothing else could run for as long as this thread kept it.
  if (words[attachedScheduler() + SCHEDULER.processors] === 1 && hasStack()) lendProcessor();
  expectTurn();
}

/** Ends every thread of the pool for good. For a program that loads the library many times over. */
export function stopThreads(): Promise<void> {
  // A thread may be ended while it holds the pool lock, so this one must not ask for it again.
  setHasEventLoop(false);
  stopKeepAlive();
  return stopManager();
}
