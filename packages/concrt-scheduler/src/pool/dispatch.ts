/**
 * Hands a scheduler's virtual processors to contexts. `parking.ts` is the other side.
 *
 * A context runs work only while it has a processor, and gives it up to park. States and `free`
 * change under the one pool lock, which the paths that fork and steal never take while every
 * processor is in use. Two races remain outside the lock, and each is closed by order:
 *
 * - Work against parking. An offerer publishes its work and then reads `free`. A parker adds to
 *   `free` and then looks for work. So one of them dispatches.
 * - Waking against parking. A waker adds to `wakes` and then reads `state`. A parker writes `state`
 *   and then reads `wakes`. So the parker stays up, or the waker makes it ready.
 */
import { words } from '../memory/arena';
import { ARENA, CONTEXT, MAX_CONTEXTS, contextBase } from '../memory/layout';
import { isManagerLost, tellManager } from '../memory/manager-link';
import { shield, unshield } from '../memory/mortality';
import { retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { State, WaitFlag, contextsIn, contextsWhere, read, write } from './contexts';
import { peek } from './deque';
import { JOB } from './job-record';
import { SCHEDULER } from './scheduler-record';

/** System calls, put off until the lock is free. */
let toNotify: number[] = [];
let toStart: number[] = [];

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

export function withPool<Result>(action: () => Result): Result {
  shield();
  try {
    return withSpinLock(ARENA.poolLock, action);
  } finally {
    const [notified, started] = [toNotify, toStart];
    if (notified.length > 0) toNotify = [];
    if (started.length > 0) toStart = [];
    try {
      for (const state of notified) Atomics.notify(words, state);
      requestStarts(started);
    } finally {
      unshield();
    }
  }
}

/** Moves a context to a state, and keeps the counts of each state true. Needs the pool lock. */
export function setState(context: number, state: State): void {
  if (state !== State.running) setSearching(context, 0);
  const [base, scheduler] = [contextBase(context), read(context, CONTEXT.scheduler)];
  const old = words[base + CONTEXT.state];
  const change = (counted: State) => Number(state === counted) - Number(old === counted);
  const [blocked, running] = [change(State.blocked), change(State.running)];
  const [ready, starting] = [change(State.ready), change(State.starting)];
  // A thread is ended, or overflows its stack, only at a call or in a loop. Below is neither.
  if (blocked !== 0) Atomics.add(words, ARENA.blocked, blocked);
  if (scheduler !== 0) {
    if (running !== 0) Atomics.sub(words, scheduler + SCHEDULER.free, running);
    if (ready !== 0) Atomics.add(words, scheduler + SCHEDULER.ready, ready);
    if (starting !== 0) words[scheduler + SCHEDULER.starting] += starting;
  }
  Atomics.store(words, base + CONTEXT.state, state);
}

/** Says whether the call changed anything. */
export function setSearching(context: number, isSearching: 0 | 1): boolean {
  const base = contextBase(context);
  // No call comes between the flag and the count, so a thread cannot end or overflow there.
  const change = isSearching - Atomics.exchange(words, base + CONTEXT.isSearching, isSearching);
  if (change !== 0)
    Atomics.add(words, Atomics.load(words, base + CONTEXT.scheduler) + SCHEDULER.searching, change);
  return change !== 0;
}

/** Moves a context on, and has it woken. Needs the pool lock. */
export function unparkAs(context: number, state: State): void {
  setState(context, state);
  toNotify.push(contextBase(context) + CONTEXT.state);
}

function sendSearching(context: number): void {
  setSearching(context, 1);
  unparkAs(context, State.running);
}

/** Whether the scheduler has as many threads as its policy allows. */
export function isAtCap(scheduler: number): boolean {
  const guests = contextsWhere(
    (each) =>
      read(each, CONTEXT.scheduler) === scheduler &&
      read(each, CONTEXT.home) !== scheduler &&
      read(each, CONTEXT.state) !== State.away,
  );
  return (
    words[scheduler + SCHEDULER.workers] + guests.length >= words[scheduler + SCHEDULER.contextCap]
  );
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
  return Atomics.load(words, scheduler + SCHEDULER.queued) > 0 || peek(scheduler, 0) !== 0;
}

function findWorker(scheduler: number, joiners: number): void {
  const idle = contextsIn(scheduler, State.idle);
  const offered = peek(scheduler, 0);
  const preferred =
    words[offered ? offered + JOB.affinity : scheduler + SCHEDULER.frontAffinity] - 1;
  if (idle.length > 0) return sendSearching(idle.includes(preferred) ? preferred : idle[0]);
  // Plain fork/join needs no extra thread: a joiner will be back for the processor that it left.
  const reserved = words[ARENA.blocked] > 0 ? 0 : joiners;
  const spare = words[scheduler + SCHEDULER.free] - words[scheduler + SCHEDULER.starting];
  if (spare > reserved) startWorker(scheduler);
}

/**
 * Gives free processors to the contexts that are ready, and one more to a context that has work to find.
 * That one dispatches again when it has found it. Needs the pool lock.
 */
export function dispatch(scheduler: number, isWorkComing = false): void {
  while (words[scheduler + SCHEDULER.free] > 0 && words[scheduler + SCHEDULER.ready] > 0) {
    const first = contextsIn(scheduler, State.ready).reduce((one, other) =>
      ((read(one, CONTEXT.readyAt) - read(other, CONTEXT.readyAt)) | 0) < 0 ? one : other,
    );
    unparkAs(first, State.running);
  }
  if (words[scheduler + SCHEDULER.free] <= 0 || !(isWorkComing || hasWork(scheduler))) return;
  const joiners = contextsIn(scheduler, State.joining);
  const helper = joiners.find((each) => peek(scheduler, read(each, CONTEXT.waitScope)) !== 0);
  if (helper === undefined) findWorker(scheduler, joiners.length);
  else sendSearching(helper);
}

/** Dispatches for each scheduler that has a context. Needs the pool lock. */
export function dispatchAll(): void {
  const schedulers = contextsWhere(() => true).map((each) => read(each, CONTEXT.scheduler));
  for (const scheduler of new Set(schedulers)) if (scheduler !== 0) dispatch(scheduler);
}

export function dispatchIfFree(scheduler: number, isWorkComing = false): void {
  if (Atomics.load(words, scheduler + SCHEDULER.free) > 0) {
    withPool(() => dispatch(scheduler, isWorkComing));
  }
}

/** Call after publishing work. */
export function announceWork(scheduler: number): void {
  Atomics.add(words, scheduler + SCHEDULER.news, 1);
  dispatchIfFree(scheduler);
}

/**
 * Queues a context for a processor. Needs the pool lock.
 * @param successor an idle worker, to have the processor that the context gives up
 */
export function enqueueReady(context: number, successor?: number): void {
  write(context, CONTEXT.readyAt, ++words[ARENA.lastReady]);
  setState(context, State.ready);
  if (successor !== undefined) sendSearching(successor);
  dispatch(read(context, CONTEXT.scheduler));
}

const isParked = (state: number): boolean =>
  state === State.blocked || state === State.joining || state === State.idle;

/** Ends a context's parking, if it is parked. Needs the pool lock. */
export function unpark(context: number): void {
  const state = read(context, CONTEXT.state);
  if (state === State.blocked && read(context, CONTEXT.waitFlags) & WaitFlag.outside) {
    unparkAs(context, State.running);
  } else if (isParked(state)) {
    enqueueReady(context);
  }
}

/** Has a context look again at whatever it is waiting for. */
export function wake(context: number): void {
  Atomics.add(words, contextBase(context) + CONTEXT.wakes, 1);
  if (isParked(read(context, CONTEXT.state))) withPool(() => unpark(context));
  else Atomics.notify(words, contextBase(context) + CONTEXT.wakes);
}
