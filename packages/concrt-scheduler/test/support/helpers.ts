import { Event, Scheduler, sharedArray, wait, waitAsync } from '@concrt/scheduler';
import type { SchedulerPolicy } from '@concrt/scheduler';

export const DEADLINE = 30_000;

export function awaitEvent(event: Event) {
  if (!event.wait(DEADLINE)) throw new Error('The event was not set in time.');
}

/** Polls, and leaves the processor to others meanwhile. */
export function until(condition: () => boolean) {
  for (const deadline = Date.now() + DEADLINE; !condition(); wait(1)) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${String(condition)}`);
  }
}

export async function untilAsync(condition: () => boolean) {
  for (const deadline = Date.now() + DEADLINE; !condition(); await waitAsync(1)) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${String(condition)}`);
  }
}

/** Releases a scheduler, and blocks until it has done all its work. */
export function finish(scheduler: Scheduler) {
  const ended = new Event();
  scheduler.registerShutdownEvent(ended);
  scheduler.release();
  awaitEvent(ended);
}

export function withScheduler<Result>(
  policy: SchedulerPolicy,
  use: (scheduler: Scheduler) => Result,
) {
  const scheduler = Scheduler.create(policy);
  try {
    return use(scheduler);
  } finally {
    finish(scheduler);
  }
}

/** Counts the threads inside `gauged`, and keeps the most that there have been. */
export const makeGauge = () => sharedArray(Int32Array, 2);
export const peakOf = (gauge: Int32Array) => Atomics.load(gauge, 1);

export function gauged(gauge: Int32Array, action: () => void) {
  const inside = Atomics.add(gauge, 0, 1) + 1;
  for (let peak; (peak = peakOf(gauge)) < inside;) Atomics.compareExchange(gauge, 1, peak, inside);
  action();
  Atomics.sub(gauge, 0, 1);
}

/** Numbers in the order that any threads noted them. */
export const makeLog = () => sharedArray(Int32Array, 64);
export const note = (log: Int32Array, entry: number) =>
  void (log[Atomics.add(log, 0, 1) + 1] = entry);
export const entriesOf = (log: Int32Array) => [...log.subarray(1, log[0] + 1)];
