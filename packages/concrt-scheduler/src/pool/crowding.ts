/**
 * A scheduler that has more processors than the machine has cores uses the rest only on need.
 *
 * Each further thread would cost a start, a compilation and a copy of the captures, and could only
 * take a core from another. So while the cores are taken, `dispatch` withholds offers from idle
 * workers, and puts one on standby. That one watches (`execution/standby.ts`), and allows more
 * threads for a while if the offers seem to need them. Queued tasks have no owner to run them, and
 * are never withheld.
 */
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { uptimeMs } from '../platform/host';
import { SCHEDULER } from './scheduler-record';

const ALLOWANCE_MS = 1000;

/** Since a parking thread last found no work. */
export const Withheld = { nothing: 0, unseen: 1, seenByStandby: 2 } as const;

export function busyProcessors(scheduler: number): number {
  return words[scheduler + SCHEDULER.processors] - words[scheduler + SCHEDULER.free];
}

/** How many more threads may be set to work on offers. Needs the pool lock. */
export function roomOnCores(scheduler: number): number {
  const allowance = scheduler + SCHEDULER.allowance;
  if (words[allowance] !== 0) {
    const age = (uptimeMs() - words[scheduler + SCHEDULER.allowedAt]) | 0;
    if (age < 0 || age > ALLOWANCE_MS) words[allowance] = 0;
  }
  return Math.max(words[ARENA.cores], words[allowance]) - busyProcessors(scheduler);
}

/** Lets so many times as many threads run as do now. Needs the pool lock. */
export function allowMore(scheduler: number, factor: number): void {
  words[scheduler + SCHEDULER.allowance] = Math.min(
    Math.ceil(busyProcessors(scheduler) * factor),
    words[scheduler + SCHEDULER.processors],
  );
  words[scheduler + SCHEDULER.allowedAt] = uptimeMs();
}

/** Call between pieces of work, to show that not every running thread is stuck in one. */
export function noteProgress(scheduler: number): void {
  if (words[scheduler + SCHEDULER.stalls] !== 0) words[scheduler + SCHEDULER.stalls] = 0;
}
