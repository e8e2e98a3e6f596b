/**
 * Changes a context's state, and with it every count and queue of contexts in a state, so that
 * nobody has to scan for one. A scheduler's idle and ready contexts each form a ring, whose links
 * are a context plus one.
 */
import { words } from '../memory/arena';
import { ARENA, CONTEXT, contextBase } from '../memory/layout';
import { State, WaitFlag } from './contexts';
import { SCHEDULER } from './scheduler-record';

/** Says whether the call changed anything. */
export function setSearching(context: number, isSearching: 0 | 1): boolean {
  const base = contextBase(context);
  // No call comes between the flag and the count, so a thread cannot end or overflow there.
  const change = isSearching - Atomics.exchange(words, base + CONTEXT.isSearching, isSearching);
  if (change === 0) return false;
  const scheduler = words[base + CONTEXT.scheduler];
  Atomics.add(words, scheduler + SCHEDULER.searching, change);
  if (change < 0) Atomics.compareExchange(words, scheduler + SCHEDULER.nextTaker, context + 1, 0);
  return true;
}

/** The word that names the first of a scheduler's contexts in a state, or 0 if they form no ring. */
function ringOf(scheduler: number, state: number): number {
  if (state === State.idle) return scheduler + SCHEDULER.firstIdle;
  return state === State.ready ? scheduler + SCHEDULER.firstReady : 0;
}

/** Whether a context will act again without anyone's help, whatever its event loop holds. */
function isActiveIn(state: State, base: number): boolean {
  if (state === State.blocked || state === State.joining)
    return (words[base + CONTEXT.waitFlags] & WaitFlag.timed) !== 0;
  return state !== State.idle && state !== State.away;
}

/** Needs the pool lock. */
export function setState(context: number, state: State): void {
  if (state !== State.running) setSearching(context, 0);
  const base = contextBase(context);
  const scheduler = words[base + CONTEXT.scheduler];
  const old = words[base + CONTEXT.state];
  const left = ringOf(scheduler, old);
  const joined = ringOf(scheduler, state);
  const isActive = isActiveIn(state, base) ? 1 : 0;
  // With so many strides added as a link says, these are the addresses of that context's links.
  const nextOf = contextBase(-1) + CONTEXT.next;
  const previousOf = contextBase(-1) + CONTEXT.previous;
  const stride = CONTEXT.wordCount;
  const self = context + 1;

  // A thread is ended, or overflows its stack, only at a call or in a loop. Below is neither.
  if (left !== 0) {
    const next = words[base + CONTEXT.next];
    const previous = words[base + CONTEXT.previous];
    words[nextOf + previous * stride] = next;
    words[previousOf + next * stride] = previous;
    if (words[left] === self) words[left] = next === self ? 0 : next;
    words[base + CONTEXT.isOnStandby] = 0;
  }
  if (joined !== 0) {
    const first = words[joined];
    const next = first === 0 ? self : first;
    const previous = first === 0 ? self : words[previousOf + first * stride];
    words[base + CONTEXT.next] = next;
    words[base + CONTEXT.previous] = previous;
    words[nextOf + previous * stride] = words[previousOf + next * stride] = self;
    // The worker that ran last is the warmest. All others wait their turn.
    if (first === 0 || (state === State.idle && old !== State.starting)) words[joined] = self;
  }
  words[ARENA.active] += isActive - words[base + CONTEXT.isActive];
  words[base + CONTEXT.isActive] = isActive;
  if (old === State.blocked) Atomics.sub(words, ARENA.blocked, 1);
  if (state === State.blocked) Atomics.add(words, ARENA.blocked, 1);
  if (scheduler !== 0 && old !== state) {
    if (old === State.running) Atomics.add(words, scheduler + SCHEDULER.free, 1);
    else if (old === State.ready) Atomics.sub(words, scheduler + SCHEDULER.ready, 1);
    else if (old === State.joining) words[scheduler + SCHEDULER.joining]--;
    else if (old === State.starting) words[scheduler + SCHEDULER.starting]--;
    if (state === State.running) Atomics.sub(words, scheduler + SCHEDULER.free, 1);
    else if (state === State.ready) Atomics.add(words, scheduler + SCHEDULER.ready, 1);
    else if (state === State.joining) words[scheduler + SCHEDULER.joining]++;
    else if (state === State.starting) words[scheduler + SCHEDULER.starting]++;
    if ((old === State.away || state === State.away) && words[base + CONTEXT.home] !== scheduler)
      words[scheduler + SCHEDULER.guests] += old === State.away ? 1 : -1;
  }
  Atomics.store(words, base + CONTEXT.state, state);
}

/** The idle worker that ran last, or -1. Needs the pool lock. */
export function warmestIdle(scheduler: number): number {
  return words[scheduler + SCHEDULER.firstIdle] - 1;
}

/** The idle worker that would be woken last, or -1. Needs the pool lock. */
export function coldestIdle(scheduler: number): number {
  const first = warmestIdle(scheduler);
  return first < 0 ? first : words[contextBase(first) + CONTEXT.previous] - 1;
}
