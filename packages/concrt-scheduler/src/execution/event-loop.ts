/**
 * What a thread does in its event loop, if it has one: the root, and a worker that hosts async tasks.
 *
 * Such a thread counts as one of its scheduler's processors, but has no use for it in its event
 * loop. So it lends the processor out there, and takes it back for its next parallel call. It also
 * listens for mail, and keeps the process alive while a promise or a spawned task is unfinished.
 */
import { currentScheduler } from '../context/attachment';
import { deliverMail } from '../context/mail';
import { attendToOutput } from '../context/printing';
import { watchManager } from '../manager/watchdog';
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { stopManager } from '../memory/manager-link';
import { clearTimeout, now, setImmediate, setTimeout } from '../platform/host';
import { hasStack } from '../platform/stack';
import { areOthersStuck } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { hasMail } from '../pool/inbox';
import { attachedScheduler, hasProcessor, lendProcessor, seizeProcessor } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { hasPrivateWork, shareWhileIdle } from '../sharing/private-deque';
import { abandonProof, awaitLeftovers, maySleepForEver, proveDeadlock } from './ending';

const SHARING_SLICE_MS = 2;
const FULL_DEQUE_RETRY_MS = 10;
const KEEP_ALIVE_MS = 100;

const loopWakes = contextBase(contextId) + CONTEXT.loopWakes;
let isInEventLoop = contextId === ROOT_CONTEXT;
let isListening = false;
let isTurnDue = false;
/** Oldest first. */
const awaits = new Set<() => void>();
let keepAlive: ReturnType<typeof setTimeout> | undefined;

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
  if (awaits.size > 0 || isTurnDue) return KEEP_ALIVE_MS;
  // Tasks that are blocked for good do not hold the process, or a script could never end.
  if (Atomics.load(words, ARENA.spawned) > 0 && !withPool(areOthersStuck)) return KEEP_ALIVE_MS;
  return awaitLeftovers();
}

function keepAliveFired(): void {
  clearTimeout(keepAlive);
  watchManager();
  if (contextId === ROOT_CONTEXT && awaits.size > 0 && maySleepForEver()) {
    proveDeadlock(takeTurn, () => awaits.values().next().value?.());
  } else {
    takeTurn();
  }
}

export function takeTurn(): void {
  if (!isInEventLoop) return;
  abandonProof();
  listen();
  deliverMail();
  attendToOutput();
  let isMoving = true;
  for (const deadline = now() + SHARING_SLICE_MS; isMoving && now() < deadline;) {
    isMoving = hasPrivateWork() && shareWhileIdle();
  }
  lendProcessor();
  clearTimeout(keepAlive);
  const delay = hasPrivateWork() ? FULL_DEQUE_RETRY_MS : undefined;
  const heldFor = contextId === ROOT_CONTEXT ? rootDelay() : delay;
  // A task may have failed, and posted that, between the delivery above and the count.
  if (isMoving || hasMail()) return expectTurn();
  if (heldFor === undefined && delay === undefined) return;
  keepAlive = setTimeout(keepAliveFired, delay ?? heldFor!);
  if (heldFor === undefined) keepAlive.unref();
}

/** Has a turn taken when this thread next reaches its event loop. */
export function expectTurn(): void {
  if (isTurnDue || !isInEventLoop) return;
  isTurnDue = true;
  setImmediate(() => {
    isTurnDue = false;
    takeTurn();
  });
}

/** @param giveUp ends the wait with `DeadlockError` */
export function addAwait(giveUp: () => void): void {
  if (awaits.add(giveUp).size === 1 && contextId === ROOT_CONTEXT) expectTurn();
}

export function removeAwait(giveUp: () => void): void {
  awaits.delete(giveUp);
  if (awaits.size === 0 && contextId === ROOT_CONTEXT) expectTurn();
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
  clearTimeout(keepAlive);
  return stopManager();
}
