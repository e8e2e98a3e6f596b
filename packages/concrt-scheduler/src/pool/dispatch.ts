/**
 * Hands a scheduler's virtual processors to contexts. `parking.ts` is the other side.
 *
 * A context runs work only while it has a processor, and gives it up to park. States and `FREE`
 * change under the one pool lock, which the paths that fork and steal never take while every
 * processor is in use. Two races remain outside the lock, and each is closed by order:
 *
 * - Work against parking. An offerer publishes its work and then reads `FREE`. A parker adds to
 *   `FREE` and then looks for work. So one of them dispatches.
 * - Waking against parking. A waker adds to `WAKE` and then reads `STATE`. A parker writes `STATE`
 *   and then reads `WAKE`. So the parker stays up, or the waker makes it ready.
 */
import { words } from '../memory/arena';
import { BLOCKED, LAST_CONTEXT, LAST_READY, MAX_CONTEXTS, POOL_LOCK } from '../memory/layout';
import { contextBase } from '../memory/layout';
import { tellManager } from '../memory/manager-link';
import { retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import {
  HOME,
  HOSTED,
  IS_DORMANT,
  IS_SEARCHING,
  READY_AT,
  SCHEDULER,
  STATE,
  State,
  WAIT_FLAGS,
} from './contexts';
import { WAIT_SCOPE, WAKE, WaitFlag, contextsIn, contextsWhere, read, write } from './contexts';
import { peek } from './deque';
import { AFFINITY } from './job-record';
import * as Scheduler from './scheduler-record';

/** System calls, put off until the lock is free. */
let toNotify: number[] = [];
let toStart: number[] = [];

function requestStart(context: number): void {
  try {
    tellManager({ kind: 'start', context });
  } catch (error) {
    withSpinLock(POOL_LOCK, () => forgetWorker(context));
    throw error;
  }
}

export function withPool<Result>(action: () => Result): Result {
  const result = withSpinLock(POOL_LOCK, action);
  const [notified, started] = [toNotify, toStart];
  if (notified.length > 0) toNotify = [];
  if (started.length > 0) toStart = [];
  for (const context of notified) Atomics.notify(words, contextBase(context) + STATE);
  for (const context of started) requestStart(context);
  return result;
}

/** Moves a context to a state, and keeps the counts of each state true. Needs the pool lock. */
export function setState(context: number, state: State): void {
  const scheduler = read(context, SCHEDULER);
  const count = (counted: number, change: number) => {
    if (counted === State.blocked) Atomics.add(words, BLOCKED, change);
    if (scheduler === 0) return;
    if (counted === State.running) Atomics.sub(words, scheduler + Scheduler.FREE, change);
    if (counted === State.ready) Atomics.add(words, scheduler + Scheduler.READY, change);
    if (counted === State.starting) words[scheduler + Scheduler.STARTING] += change;
  };
  if (state !== State.running) setSearching(context, 0);
  count(read(context, STATE), -1);
  count(state, 1);
  write(context, STATE, state);
}

/** Says whether the call changed anything. */
export function setSearching(context: number, isSearching: 0 | 1): boolean {
  const change =
    isSearching - Atomics.exchange(words, contextBase(context) + IS_SEARCHING, isSearching);
  if (change !== 0) Atomics.add(words, read(context, SCHEDULER) + Scheduler.SEARCHING, change);
  return change !== 0;
}

/** Moves a context on, and has it woken. Needs the pool lock. */
export function rouse(context: number, state: State): void {
  setState(context, state);
  toNotify.push(context);
}

function sendSearching(context: number): void {
  setSearching(context, 1);
  rouse(context, State.running);
}

/** Whether the scheduler has as many threads as its policy allows. */
export function isAtCap(scheduler: number): boolean {
  const guests = contextsWhere(
    (each) =>
      read(each, SCHEDULER) === scheduler &&
      read(each, HOME) !== scheduler &&
      read(each, STATE) !== State.away,
  );
  return (
    words[scheduler + Scheduler.WORKERS] + guests.length >= words[scheduler + Scheduler.CONTEXT_CAP]
  );
}

function startWorker(scheduler: number): void {
  if (words[scheduler + Scheduler.CANNOT_START] === 1 || isAtCap(scheduler)) return;
  let context = 1;
  while (context < MAX_CONTEXTS && read(context, HOME) !== 0) context++;
  if (context === MAX_CONTEXTS) return;
  Atomics.store(words, LAST_CONTEXT, Math.max(context, words[LAST_CONTEXT]));
  write(context, HOME, retain(scheduler));
  write(context, SCHEDULER, scheduler);
  setState(context, State.starting);
  const workers = ++words[scheduler + Scheduler.WORKERS];
  words[scheduler + Scheduler.WORKERS_STARTED]++;
  words[scheduler + Scheduler.PEAK_WORKERS] = Math.max(
    workers,
    words[scheduler + Scheduler.PEAK_WORKERS],
  );
  toStart.push(context);
}

/** Frees the number of a worker that is gone. The caller releases its home. Needs the pool lock. */
export function forgetWorker(context: number): void {
  if (read(context, STATE) !== State.retiring) words[read(context, HOME) + Scheduler.WORKERS]--;
  setState(context, State.away);
  write(context, HOSTED, 0);
  write(context, IS_DORMANT, 0);
  write(context, HOME, 0);
  write(context, SCHEDULER, 0);
}

export function hasWork(scheduler: number): boolean {
  return Atomics.load(words, scheduler + Scheduler.QUEUED) > 0 || peek(scheduler, 0) !== 0;
}

function findWorker(scheduler: number, joiners: number): void {
  const idle = contextsIn(scheduler, State.idle);
  const offered = peek(scheduler, 0);
  const preferred = words[offered ? offered + AFFINITY : scheduler + Scheduler.FRONT_AFFINITY] - 1;
  if (idle.length > 0) return sendSearching(idle.includes(preferred) ? preferred : idle[0]);
  // Plain fork/join needs no extra thread: a joiner will be back for the processor that it left.
  const reserved = words[BLOCKED] > 0 ? 0 : joiners;
  const spare = words[scheduler + Scheduler.FREE] - words[scheduler + Scheduler.STARTING];
  if (spare > reserved) startWorker(scheduler);
}

/**
 * Gives free processors to the contexts in line, and one more to a context that has work to find.
 * That one dispatches again when it has found it. Needs the pool lock.
 */
export function dispatch(scheduler: number, isWorkComing = false): void {
  while (words[scheduler + Scheduler.FREE] > 0 && words[scheduler + Scheduler.READY] > 0) {
    const first = contextsIn(scheduler, State.ready).reduce((one, other) =>
      ((read(one, READY_AT) - read(other, READY_AT)) | 0) < 0 ? one : other,
    );
    rouse(first, State.running);
  }
  if (words[scheduler + Scheduler.FREE] <= 0 || !(isWorkComing || hasWork(scheduler))) return;
  const joiners = contextsIn(scheduler, State.joining);
  const helper = joiners.find((each) => peek(scheduler, read(each, WAIT_SCOPE)) !== 0);
  if (helper === undefined) findWorker(scheduler, joiners.length);
  else sendSearching(helper);
}

/** Dispatches for each scheduler that has a context. Needs the pool lock. */
export function dispatchAll(): void {
  const schedulers = contextsWhere(() => true).map((each) => read(each, SCHEDULER));
  for (const scheduler of new Set(schedulers)) if (scheduler !== 0) dispatch(scheduler);
}

export function dispatchIfFree(scheduler: number, isWorkComing = false): void {
  if (Atomics.load(words, scheduler + Scheduler.FREE) > 0) {
    withPool(() => dispatch(scheduler, isWorkComing));
  }
}

/** Call after publishing work. */
export function announceWork(scheduler: number): void {
  Atomics.add(words, scheduler + Scheduler.NEWS, 1);
  dispatchIfFree(scheduler);
}

/** Puts a context in line for a processor. Needs the pool lock. */
export function joinLine(context: number): void {
  write(context, READY_AT, ++words[LAST_READY]);
  setState(context, State.ready);
  dispatch(read(context, SCHEDULER));
}

const isParked = (state: number): boolean =>
  state === State.blocked || state === State.joining || state === State.idle;

/** Ends a context's parking, if it is parked. Needs the pool lock. */
export function unpark(context: number): void {
  const state = read(context, STATE);
  if (state === State.blocked && read(context, WAIT_FLAGS) & WaitFlag.outside) {
    rouse(context, State.running);
  } else if (isParked(state)) {
    joinLine(context);
  }
}

/** Has a context look again at whatever it is waiting for. */
export function wake(context: number): void {
  Atomics.add(words, contextBase(context) + WAKE, 1);
  if (isParked(read(context, STATE))) withPool(() => unpark(context));
  else Atomics.notify(words, contextBase(context) + WAKE);
}
