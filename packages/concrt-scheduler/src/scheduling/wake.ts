/**
 * The waker's side of parking; `idle.ts` is the sleeper's.
 *
 * A sleeper reads its `WAKE` word, sets its bit in `SLEEPERS`, looks for work once more, and then
 * waits for the word to change. An offerer pushes its offer, and then clears one bit and changes
 * that context's word. Either the last look finds the offer, or the offerer finds the bit.
 */
import { words } from '../memory/arena';
import { AWAITED, LIFE, Life, SLEEPERS, WAKE, contextBase } from '../memory/layout';
import { tellManager } from '../memory/manager-link';
import { MANY_WAITERS, PENDING, WAITER, isWithin } from './scope-record';
import { concurrency } from './settings';

export function wake(context: number): void {
  Atomics.add(words, contextBase(context) + WAKE, 1);
  Atomics.notify(words, contextBase(context) + WAKE);
}

export function markAsleep(context: number): void {
  Atomics.or(words, SLEEPERS + (context >> 5), 1 << context);
}

/** Clears a context's bit, and says whether this call was the one that did. */
export function markAwake(context: number): boolean {
  return (Atomics.and(words, SLEEPERS + (context >> 5), ~(1 << context)) & (1 << context)) !== 0;
}

function rouse(context: number): void {
  const life = contextBase(context) + LIFE;
  if (context === 0 || Atomics.load(words, life) !== Life.unstarted) return wake(context);
  try {
    Atomics.store(words, life, Life.starting);
    tellManager({ kind: 'start', context });
  } catch (error) {
    Atomics.store(words, life, Life.unstarted);
    markAsleep(context);
    throw error;
  }
}

/** Wakes or starts one context that may run work of this scope, if one is asleep. */
export function wakeOneFor(scope: number): void {
  for (let first = 0; first < concurrency(); first += 32) {
    for (let bits = Atomics.load(words, SLEEPERS + (first >> 5)); bits !== 0; bits &= bits - 1) {
      const context = first + 31 - Math.clz32(bits & -bits);
      const awaited = Atomics.load(words, contextBase(context) + AWAITED);
      if ((awaited === 0 || isWithin(scope, awaited)) && markAwake(context)) return rouse(context);
    }
  }
}

/** Has the first worker up and spinning by the time an offer is ready, if it is asleep. */
export function forewarn(): void {
  if (words[contextBase(1) + AWAITED] === 0 && markAwake(1)) rouse(1);
}

/** Counts one piece of a scope's work as finished, and wakes its waiters if that was the last. */
export function settle(scope: number): void {
  if (Atomics.sub(words, scope + PENDING, 1) !== 1) return;
  const waiter = Atomics.load(words, scope + WAITER);
  if (waiter > 0) return wake(waiter - 1);
  if (waiter !== MANY_WAITERS) return;
  for (let context = 0; context < concurrency(); context++) {
    if (Atomics.load(words, contextBase(context) + AWAITED) === scope) wake(context);
  }
}
