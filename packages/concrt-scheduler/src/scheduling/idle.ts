/** The sleeper's side of parking. `wake.ts` has the protocol. */
import { contextId, words } from '../memory/arena';
import { AWAITED, CORES, EPOCH, HUNGRY, IS_HUNGRY, WAKE, contextBase } from '../memory/layout';
import { now } from '../platform/host';
import { peekScope } from './deque';
import { concurrency } from './settings';
import { markAsleep, markAwake, wakeOneFor } from './wake';

/** Long enough to bridge the gap between two loops, and to see out the sharing of a closure. */
const SPIN_MS = 0.25;
const LOOKS_PER_CLOCK_READ = 32;

const own = contextBase(contextId);

/** Asks the busy threads to share. */
export function becomeHungry(): void {
  if (words[own + IS_HUNGRY] === 1) return;
  words[own + IS_HUNGRY] = 1;
  Atomics.add(words, HUNGRY, 1);
  Atomics.add(words, EPOCH, 1);
}

/** How many other contexts want work. */
export function hungryOthers(): number {
  return words[HUNGRY] - words[own + IS_HUNGRY];
}

/** Says what this thread would wake for. Look for work once more, and pass the result to `sleep`. */
export function prepareToSleep(awaited: number): number {
  const wakeCount = Atomics.load(words, own + WAKE);
  Atomics.store(words, own + AWAITED, awaited);
  markAsleep(contextId);
  return wakeCount;
}

/** Spins, then parks. Returns false if the time ran out first. */
export function sleep(wakeCount: number, timeoutMs: number): boolean {
  // With more threads than cores, a spinner would take the core of the thread it waits for.
  if (concurrency() <= words[CORES]) {
    for (const deadline = now() + SPIN_MS; now() < deadline;) {
      for (let looks = 0; looks < LOOKS_PER_CLOCK_READ; looks++) {
        if (Atomics.load(words, own + WAKE) !== wakeCount) return true;
      }
    }
  }
  return Atomics.wait(words, own + WAKE, wakeCount, timeoutMs) !== 'timed-out';
}

export function stopBeingHungry(): void {
  if (words[own + IS_HUNGRY] === 0) return;
  words[own + IS_HUNGRY] = 0;
  Atomics.sub(words, HUNGRY, 1);
}

/** This thread may have used up a wake-up meant for another offer, so it passes those on. */
export function stopSleeping(): void {
  markAwake(contextId);
  stopBeingHungry();
  if (Atomics.load(words, HUNGRY) === 0) return;
  for (let context = 0; context < concurrency(); context++) {
    const scope = peekScope(context);
    if (scope !== 0) wakeOneFor(scope);
  }
}
