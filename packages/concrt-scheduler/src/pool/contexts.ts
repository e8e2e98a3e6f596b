/** What each context, which is to say each thread that can run work, is doing. */
import { words } from '../memory/arena';
import { ARENA, CONTEXT, contextBase } from '../memory/layout';

/** Only a running context has a processor. The root's words start as 0, so it starts as `away`. */
export const State = {
  /** In its event loop or outside parallel work. For a worker's number: no thread has it. */
  away: 0,
  starting: 1,
  running: 2,
  /** A worker with nothing to do. */
  idle: 3,
  /** Waiting for a scope, and able to help with it. */
  joining: 4,
  blocked: 5,
  /** Woken, and queued for a processor. */
  ready: 6,
  /** A worker that is ending, until the manager has seen it go. */
  retiring: 7,
} as const;
export type State = (typeof State)[keyof typeof State];

export const WaitFlag = {
  /** The wait will end by itself. */
  timed: 1,
  /** It may throw `DeadlockError`. */
  breakable: 2,
  /** The context is in no task, so it goes on at once, even if no processor is free. */
  outside: 4,
  /** Cancellation of `waitScope` ends it. */
  cancelable: 8,
  /** The context parked with private work that it had not yet offered. */
  hasUnoffered: 16,
} as const;

export const Loop = {
  busy: 0,
  /** Nothing holds it open, but a timer or socket that does not hold it may yet fire. */
  dormant: 1,
  /** Only mail can make it act. */
  empty: 2,
} as const;

export const Leftovers = {
  none: 0,
  /** Node lists none that will end, but it does not list all. */
  unseen: 1,
  /** Only awaits of this library's. */
  awaiting: 2,
  /** It has yet to look. */
  unknown: 3,
  some: 4,
} as const;

/** An upper bound on the numbers of the contexts in use. */
export function contextCount(): number {
  return Atomics.load(words, ARENA.lastContext) + 1;
}

export function read(context: number, field: number): number {
  return Atomics.load(words, contextBase(context) + field);
}

export function write(context: number, field: number, value: number): void {
  Atomics.store(words, contextBase(context) + field, value);
}

export function contextsWhere(test: (context: number) => boolean): number[] {
  const found: number[] = [];
  for (let context = 0, count = contextCount(); context < count; context++) {
    if (test(context)) found.push(context);
  }
  return found;
}

export function contextsIn(scheduler: number, state: State): number[] {
  return contextsWhere(
    (each) => read(each, CONTEXT.state) === state && read(each, CONTEXT.scheduler) === scheduler,
  );
}
