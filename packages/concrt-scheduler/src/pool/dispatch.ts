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
import { tellManager } from '../memory/manager-link';
import { retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { State, WaitFlag, contextsIn, contextsWhere, read, write } from './contexts';
import { peek } from './deque';
import { JOB } from './job-record';
import { SCHEDULER } from './scheduler-record';

/** System calls, put off until the lock is free. */
let toNotify: number[] = [];
let toStart: number[] = [];

function requestStart(context: number): void {
  try {
    tellManager({ kind: 'start', context });
  } catch (error) {
    withSpinLock(ARENA.poolLock, () => forgetWorker(context));
    throw error;
  }
}

export function withPool<Result>(action: () => Result): Result {
  const result = withSpinLock(ARENA.poolLock, action);
  const [notified, started] = [toNotify, toStart];
  if (notified.length > 0) toNotify = [];
  if (started.length > 0) toStart = [];
  for (const context of notified) Atomics.notify(words, contextBase(context) + CONTEXT.state);
  for (const context of started) requestStart(context);
  return result;
}

/** Moves a context to a state, and keeps the counts of each state true. Needs the pool lock. */
export function setState(context: number, state: State): void {
  const scheduler = read(context, CONTEXT.scheduler);
  const count = (counted: number, change: number) => {
    if (counted === State.blocked) Atomics.add(words, ARENA.blocked, change);
    if (scheduler === 0) return;
    if (counted === State.running) Atomics.sub(words, scheduler + SCHEDULER.free, change);
    if (counted === State.ready) Atomics.add(words, scheduler + SCHEDULER.ready, change);
    if (counted === State.starting) words[scheduler + SCHEDULER.starting] += change;
  };
  if (state !== State.running) setSearching(context, 0);
  count(read(context, CONTEXT.state), -1);
  count(state, 1);
  write(context, CONTEXT.state, state);
}

/** Says whether the call changed anything. */
export function setSearching(context: number, isSearching: 0 | 1): boolean {
  const change =
    isSearching - Atomics.exchange(words, contextBase(context) + CONTEXT.isSearching, isSearching);
  if (change !== 0)
    Atomics.add(words, read(context, CONTEXT.scheduler) + SCHEDULER.searching, change);
  return change !== 0;
}

/** Moves a context on, and has it woken. Needs the pool lock. */
export function unparkAs(context: number, state: State): void {
  setState(context, state);
  toNotify.push(context);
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

function startWorker(scheduler: number): void {
  if (words[scheduler + SCHEDULER.cannotStart] === 1 || isAtCap(scheduler)) return;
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
  write(context, CONTEXT.isLoopEmpty, 0);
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

/** Queues a context for a processor. Needs the pool lock. */
export function enqueueReady(context: number): void {
  write(context, CONTEXT.readyAt, ++words[ARENA.lastReady]);
  setState(context, State.ready);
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
