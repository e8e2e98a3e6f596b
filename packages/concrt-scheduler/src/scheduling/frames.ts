/** This thread's stack of running scopes. */
import { goOutside, takeBackProcessor } from './event-loop';
import { forgetUnflushed } from './thread-results';
import { Scope } from './scope';

export type Work = () => unknown;

/** A scope, or just the waiting function of a fork that has had no need of one. */
export const frames: (Scope | Work | undefined)[] = [];

export const thread = {
  depth: 0,
  /** Frames below this one are all scopes. */
  scopeDepth: 0,
  /** How many more forks may skip the bookkeeping. */
  fuel: 0,
  /** The value of `EPOCH` when the fuel was granted. */
  epoch: 0,
  /** How many groups are counting on this thread to release their waiters. */
  holds: 0,
};

/** Pushes a scope onto a stack that holds only scopes, and returns the depth to `leave` with. */
export function enter(scope: Scope): number {
  const { depth } = thread;
  if (depth === 0) takeBackProcessor();
  frames[depth] = scope;
  thread.depth = thread.scopeDepth = depth + 1;
  thread.fuel = 0;
  return depth;
}

/** Drops the frames above a depth. There are some only after a stack overflow. */
export function abandonAbove(depth: number): void {
  while (thread.depth > depth + 1) {
    const frame = frames[thread.depth - 1];
    if (frame instanceof Scope) frame.abandon();
    frames[--thread.depth] = undefined;
  }
  thread.scopeDepth = Math.min(thread.scopeDepth, thread.depth);
}

export function leave(depth: number): void {
  if (thread.depth > depth + 1) abandonAbove(depth);
  frames[depth] = undefined;
  thread.depth = thread.scopeDepth = depth;
  thread.fuel = 0;
  if (depth > 0) return;
  if (thread.holds === 0) forgetUnflushed();
  goOutside();
}
