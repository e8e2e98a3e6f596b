/**
 * Hands a scheduler's virtual processors to contexts. `parking.ts` is the other side.
 *
 * A context runs work only while it has a processor, and gives it up to park. States and `free`
 * change under the one pool lock, which the paths that fork and steal never take while every
 * processor is in use. A park or a wake does the same few things under it in a pool of any size:
 * `states.ts` keeps the queues and counts that it needs. Two races remain outside the lock, and
 * each is closed by order:
 *
 * - Work against parking. An offerer publishes its work and then reads `free`. A parker adds to
 *   `free` and then looks for work. So one of them dispatches.
 * - Waking against parking. A waker adds to `wakes` and then reads `state`. A parker writes `state`
 *   and then reads `wakes`. So the parker stays up, or the waker makes it ready.
 */
import { words } from '../memory/arena';
import { ARENA, CONTEXT, MAX_CONTEXTS, contextBase } from '../memory/layout';
import { isManagerLost, tellManager } from '../memory/manager-link';
import { unshield } from '../memory/mortality';
import { retain } from '../memory/records';
import { lockSpin, withSpinLock } from '../memory/spin-lock';
import { State, WaitFlag, contextsWhere, read, write } from './contexts';
import { Withheld, roomOnCores } from './crowding';
import { JOB } from './job-record';
import { findHelper, peek } from './offerers';
import { SCHEDULER } from './scheduler-record';
import { coldestIdle, setSearching, setState, warmestIdle } from './states';

export { setState };

const SEVERAL = -1;

/** System calls, put off until the lock is free. */
const toNotify = new Int32Array(2 * MAX_CONTEXTS);
let notifyCount = 0;
const toStart: number[] = [];

function requestStarts(contexts: readonly number[]): void {
  for (let asked = 0; asked < contexts.length; asked++) {
    try {
      tellManager({ kind: 'start', context: contexts[asked] });
    } catch (error) {
      withSpinLock(ARENA.poolLock, () => contexts.slice(asked).forEach(forgetWorker));
      throw error;
    }
  }
}

/** Runs an action under the pool lock. It passes two arguments on, so that a hot path needs no closure. */
export function withPool<Result>(action: () => Result): Result;
export function withPool<Result, One>(action: (one: One) => Result, one: One): Result;
export function withPool<Result, One, Other>(
  action: (one: One, other: Other) => Result,
  one: One,
  other: Other,
): Result;
export function withPool<Result>(
  action: (one?: unknown, other?: unknown) => Result,
  one?: unknown,
  other?: unknown,
): Result {
  lockSpin(ARENA.poolLock);
  try {
    return action(one, other);
  } finally {
    // Not a call, which could overflow the stack.
    Atomics.store(words, ARENA.poolLock, 0);
    try {
      while (notifyCount > 0) Atomics.notify(words, toNotify[--notifyCount]);
      if (toStart.length > 0) requestStarts(toStart.splice(0));
    } finally {
      unshield();
    }
  }
}

function notifyLater(context: number): void {
  const state = contextBase(context) + CONTEXT.state;
  toNotify[notifyCount++] = state;
}

/** Moves a context on, and has it woken. Needs the pool lock. */
export function unparkAs(context: number, state: State): void {
  setState(context, state);
  notifyLater(context);
}

function sendSearching(context: number): void {
  setSearching(context, 1);
  unparkAs(context, State.running);
}

/** Whether the scheduler has as many threads as its policy allows. */
export function isAtCap(scheduler: number): boolean {
  const threads = words[scheduler + SCHEDULER.workers] + words[scheduler + SCHEDULER.guests];
  return threads >= words[scheduler + SCHEDULER.contextCap];
}

/** Needs the pool lock. */
export function startWorker(scheduler: number): void {
  if (words[scheduler + SCHEDULER.cannotStart] === 1 || isAtCap(scheduler) || isManagerLost())
    return;
  let context = 1;
  while (context < MAX_CONTEXTS && read(context, CONTEXT.home) !== 0) context++;
  if (context === MAX_CONTEXTS) return;
  Atomics.store(words, ARENA.lastContext, Math.max(context, words[ARENA.lastContext]));
  write(context, CONTEXT.home, retain(scheduler));
  write(context, CONTEXT.scheduler, scheduler);
  setState(context, State.starting);
  const workers = ++words[scheduler + SCHEDULER.workers];
  words[scheduler + SCHEDULER.workersStarted]++;
  words[scheduler + SCHEDULER.peakWorkers] = Math.max(
    workers,
    words[scheduler + SCHEDULER.peakWorkers],
  );
  toStart.push(context);
}

/** Frees the number of a worker that is gone. The caller releases its home. Needs the pool lock. */
export function forgetWorker(context: number): void {
  if (read(context, CONTEXT.state) !== State.retiring)
    words[read(context, CONTEXT.home) + SCHEDULER.workers]--;
  setState(context, State.away);
  write(context, CONTEXT.hosted, 0);
  for (const field of [
    CONTEXT.isExclusive,
    CONTEXT.isBackingOff,
    CONTEXT.isLoopAwake,
    CONTEXT.loop,
    CONTEXT.leftovers,
    CONTEXT.hasTurn,
    CONTEXT.isAskedToEnd,
    CONTEXT.mortalScope,
  ])
    write(context, field, 0);
  write(context, CONTEXT.home, 0);
  write(context, CONTEXT.scheduler, 0);
}

export function hasWork(scheduler: number): boolean {
  return Atomics.load(words, scheduler + SCHEDULER.queued) > 0 || peek(scheduler) !== 0;
}

/** @param affinity a context plus one, or 0; or anything, if its job has been freed */
function chooseIdle(scheduler: number, affinity: number): number {
  const isFree =
    affinity > 0 &&
    affinity <= MAX_CONTEXTS &&
    read(affinity - 1, CONTEXT.state) === State.idle &&
    read(affinity - 1, CONTEXT.scheduler) === scheduler;
  return isFree ? affinity - 1 : warmestIdle(scheduler);
}

function withhold(scheduler: number): void {
  words[scheduler + SCHEDULER.withheld] ||= Withheld.unseen;
  const standby = coldestIdle(scheduler);
  if (read(standby, CONTEXT.isOnStandby) === 1) return;
  write(standby, CONTEXT.isOnStandby, 1);
  notifyLater(standby);
}

/** @param room how many more threads the work may have */
function findWorker(scheduler: number, affinity: number, room: number): void {
  const idle = chooseIdle(scheduler, affinity);
  if (idle >= 0) return room > 0 ? sendSearching(idle) : withhold(scheduler);
  const starting = words[scheduler + SCHEDULER.starting];
  const spare = words[scheduler + SCHEDULER.free] - starting;
  // With no room, one is started all the same, to stand by.
  if (spare <= 0 || starting >= Math.max(room, 1)) return;
  // Plain fork/join needs no extra thread: a joiner will be back for the processor that it left.
  if (words[ARENA.blocked] > 0 || spare > words[scheduler + SCHEDULER.joining])
    startWorker(scheduler);
  else if (words[ARENA.reserver] !== scheduler)
    words[ARENA.reserver] = words[ARENA.reserver] === 0 ? scheduler : SEVERAL;
}

/**
 * Gives free processors to the contexts that are ready, and one more to a context that has work to find.
 * That one dispatches again when it has found it. Needs the pool lock.
 */
export function dispatch(scheduler: number, isWorkComing = false): void {
  while (words[scheduler + SCHEDULER.free] > 0 && words[scheduler + SCHEDULER.ready] > 0)
    unparkAs(words[scheduler + SCHEDULER.firstReady] - 1, State.running);
  if (words[scheduler + SCHEDULER.free] <= 0) return;
  const isQueued = Atomics.load(words, scheduler + SCHEDULER.queued) > 0;
  const offered = peek(scheduler);
  if (!isQueued && offered === 0 && !isWorkComing) {
    words[scheduler + SCHEDULER.withheld] = Withheld.nothing;
    return;
  }
  const mayHelp = offered !== 0 && words[scheduler + SCHEDULER.joining] > 0;
  const helper = mayHelp ? findHelper(scheduler) : -1;
  if (helper >= 0) return sendSearching(helper);
  const affinity = words[offered ? offered + JOB.affinity : scheduler + SCHEDULER.frontAffinity];
  findWorker(scheduler, affinity, isQueued ? MAX_CONTEXTS : roomOnCores(scheduler));
}

/**
 * Call when a context has blocked: processors are kept for joiners only while none has, on any
 * scheduler. Needs the pool lock.
 */
export function dispatchUnreserved(scheduler: number): void {
  const reserver = words[ARENA.reserver];
  words[ARENA.reserver] = 0;
  if (reserver === 0 || reserver === scheduler) dispatch(scheduler);
  else dispatchAll();
}

/** Dispatches for each scheduler that has a context. Needs the pool lock. */
export function dispatchAll(): void {
  const schedulers = contextsWhere(() => true).map((each) => read(each, CONTEXT.scheduler));
  for (const scheduler of new Set(schedulers)) if (scheduler !== 0) dispatch(scheduler);
}

export function dispatchIfFree(scheduler: number, isWorkComing = false): void {
  if (Atomics.load(words, scheduler + SCHEDULER.free) <= 0) return;
  if (isWorkComing || hasWork(scheduler) || words[scheduler + SCHEDULER.ready] > 0)
    withPool(dispatch, scheduler, isWorkComing);
}

/** Call after publishing work. */
export function announceWork(scheduler: number): void {
  Atomics.add(words, scheduler + SCHEDULER.news, 1);
  dispatchIfFree(scheduler);
}

/**
 * `announceWork` for a queued task that any worker may take. If it clears `nextTaker`, that worker
 * has yet to end its search, and will dispatch when it starts a job or parks. So no other is woken.
 */
export function announceTask(scheduler: number): void {
  const hasTaker = Atomics.exchange(words, scheduler + SCHEDULER.nextTaker, 0) !== 0;
  Atomics.add(words, scheduler + SCHEDULER.news, 1);
  // A loop that has proved far heavier than it was last time may be in one long grain.
  Atomics.add(words, ARENA.epoch, 1);
  if (!hasTaker) dispatchIfFree(scheduler);
}

/**
 * Queues a context for a processor. Needs the pool lock.
 * @param successor an idle worker, to have the processor that the context gives up
 */
export function enqueueReady(context: number, successor?: number): void {
  setState(context, State.ready);
  if (successor !== undefined) sendSearching(successor);
  dispatch(read(context, CONTEXT.scheduler));
}

const isParked = (state: number): boolean =>
  state === State.blocked || state === State.joining || state === State.idle;

/** Ends a context's parking, if it is parked. Needs the pool lock. */
export function unpark(context: number): void {
  const state = read(context, CONTEXT.state);
  if (!isParked(state)) return;
  const scheduler = read(context, CONTEXT.scheduler);
  const needsNoTurn =
    (words[scheduler + SCHEDULER.free] > 0 && words[scheduler + SCHEDULER.ready] === 0) ||
    (state === State.blocked && (read(context, CONTEXT.waitFlags) & WaitFlag.outside) !== 0);
  if (needsNoTurn) unparkAs(context, State.running);
  else enqueueReady(context);
}

/** Has a context look again at whatever it is waiting for. */
export function wake(context: number): void {
  const base = contextBase(context);
  Atomics.add(words, base + CONTEXT.wakes, 1);
  if (isParked(Atomics.load(words, base + CONTEXT.state))) withPool(unpark, context);
  // V8 takes one lock for the whole process to notify, even if nobody waits.
  else if (Atomics.load(words, base + CONTEXT.isBackingOff) === 1)
    Atomics.notify(words, base + CONTEXT.wakes);
}
