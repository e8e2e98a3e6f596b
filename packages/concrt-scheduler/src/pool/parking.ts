/** This thread's own moves between having a processor and not. `dispatch.ts` has the protocol. */
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { changesSoon } from './watching';
import { now, uptimeMs } from '../platform/host';
import { State } from './contexts';
import { busyProcessors } from './crowding';
import { breakDeadlock } from './deadlock';
import { dispatch, dispatchUnreserved, enqueueReady, unpark, unparkAs, withPool } from './dispatch';
import { SCHEDULER } from './scheduler-record';
import { setSearching, setState } from './states';

/** Parking now would cost the offerer a second wake-up, and this thread its delay. */
const SPIN_FOR_COMING_WORK_MS = 3;

const own = contextBase(contextId);
let timeParked = 0;

/** The scheduler that this thread is attached to, or 0. */
export function attachedScheduler(): number {
  return words[own + CONTEXT.scheduler];
}

export function hasProcessor(): boolean {
  return words[own + CONTEXT.state] === State.running;
}

/** Read this, check what is awaited, and pass it on: a wake-up in between is then not missed. */
export function wakeCount(): number {
  return Atomics.load(words, own + CONTEXT.wakes);
}

/** Milliseconds that this thread has spent without a processor, in all. */
export function totalTimeParked(): number {
  return timeParked;
}

/** Asks the busy threads to share. */
export function askForWork(): void {
  if (setSearching(contextId, 1)) Atomics.add(words, ARENA.epoch, 1);
}

/** `askForWork` for a worker that will take any. `announceTask` is the other side. */
export function startSearching(): void {
  askForWork();
  Atomics.store(words, attachedScheduler() + SCHEDULER.nextTaker, contextId + 1);
}

export function stopSearching(): void {
  setSearching(contextId, 0);
}

/** How many of a scheduler's processors, this thread's aside, have no work. */
export function idleProcessors(scheduler: number): number {
  const unused = words[scheduler + SCHEDULER.free] + words[scheduler + SCHEDULER.searching];
  return Math.max(0, unused - words[own + CONTEXT.isSearching]);
}

/** Whether another context has a better claim to this thread's processor than new work has. */
export function isProcessorWanted(): boolean {
  const scheduler = attachedScheduler();
  return (
    Atomics.load(words, scheduler + SCHEDULER.ready) > 0 || words[scheduler + SCHEDULER.free] < 0
  );
}

/** Spinning pays only if the awaited thread has a core of its own to run on meanwhile. */
export function canSpin(): boolean {
  const scheduler = attachedScheduler();
  const processors = words[scheduler + SCHEDULER.processors];
  const cores = words[ARENA.cores];
  return processors > 1 && cores > 1 && (processors <= cores || busyProcessors(scheduler) <= cores);
}

/** For a thread that has no processor. */
export function hasSpareCore(): boolean {
  const scheduler = attachedScheduler();
  return scheduler !== 0 && Math.max(busyProcessors(scheduler), 1) < words[ARENA.cores];
}

/**
 * Spins until woken, or until the scheduler's `news` differs from `news`. False if it gave up.
 * @param isPolite give up at once if another context wants the processor
 */
export function spin(
  seenWakes: number,
  news: number | undefined,
  durationMs: number,
  isPolite = true,
): boolean {
  if (!canSpin()) return false;
  const scheduler = attachedScheduler();
  const wakes = own + CONTEXT.wakes;
  const other = news === undefined ? wakes : scheduler + SCHEDULER.news;
  const started = uptimeMs();
  for (let spun = 0; !(isPolite && isProcessorWanted()); spun = uptimeMs() - started) {
    const isComing = news !== undefined && words[scheduler + SCHEDULER.isWorkComing] !== 0;
    if (spun >= (isComing ? SPIN_FOR_COMING_WORK_MS : durationMs)) break;
    if (changesSoon(wakes, seenWakes, other, news ?? seenWakes)) return true;
  }
  return false;
}

/** The root's event loop has no processor, but needs a core more than a second searcher does. */
export function isCrowdingRoot(): boolean {
  const scheduler = attachedScheduler();
  return (
    words[scheduler + SCHEDULER.searching] > 1 &&
    busyProcessors(scheduler) >= words[ARENA.cores] &&
    words[contextBase(ROOT_CONTEXT) + CONTEXT.state] === State.away
  );
}

/** Sleeps briefly, keeping the processor. */
export function backOff(seenWakes: number, durationMs: number): void {
  Atomics.store(words, own + CONTEXT.isBackingOff, 1);
  Atomics.wait(words, own + CONTEXT.wakes, seenWakes, durationMs);
  Atomics.store(words, own + CONTEXT.isBackingOff, 0);
}

function park(state: State, isStillWaiting: () => boolean): boolean {
  setState(contextId, state);
  if (!isStillWaiting()) {
    setState(contextId, State.running);
    return false;
  }
  Atomics.add(words, ARENA.epoch, 1);
  if (state === State.blocked) dispatchUnreserved(attachedScheduler());
  else dispatch(attachedScheduler());
  breakDeadlock();
  return true;
}

/**
 * Gives up the processor, unless `isStillWaiting` says no once the new state can be seen.
 * Call `awaitProcessor` next if it returns true.
 */
export function releaseProcessor(state: State, isStillWaiting: () => boolean): boolean {
  return withPool(park, state, isStillWaiting);
}

/** Sleeps until this thread has a processor or is to retire. False if the time ran out first. */
export function awaitProcessor(timeoutMs: number): boolean {
  const started = now();
  for (;;) {
    const state = Atomics.load(words, own + CONTEXT.state);
    const waited = now() - started;
    const isOver = state === State.running || state === State.retiring;
    if (isOver || waited >= timeoutMs) {
      timeParked += waited;
      return isOver;
    }
    Atomics.wait(words, own + CONTEXT.state, state, timeoutMs - waited);
  }
}

/** Ends this thread's parking of its own accord, and blocks until it has a processor. */
export function resume(): void {
  withPool(unpark, contextId);
  awaitProcessor(Infinity);
}

/** Goes to the back of the queue for a processor, and blocks until it has one. */
export function yieldProcessor(): void {
  withPool(enqueueReady, contextId);
  awaitProcessor(Infinity);
}

/** Takes a processor at once, even if none is free. A worker gives its own up to make it good. */
export function seizeProcessor(): void {
  // An idle worker gets here from a callback, and must then notice that it is idle no more.
  withPool(contextId === ROOT_CONTEXT ? setState : unparkAs, contextId, State.running);
}

const always = (): boolean => true;

export function lendProcessor(): void {
  if (hasProcessor()) releaseProcessor(State.away, always);
}
