/** This thread's stack of running scopes. */
import type { Work } from '../base/arguments';
import { Scope } from '../context/scope';
import { forgetUnflushed } from '../context/thread-results';
import { goOutside, takeBackProcessor } from './event-loop';

/** A scope, or just the waiting functions of a fork that has had no need of one. */
export const frames: (Scope | Work | Work[] | undefined)[] = [];

export const thread = {
  depth: 0,
  /** Frames below this one are all scopes. */
  scopeDepth: 0,
  /** How many more forks may skip the bookkeeping. */
  budget: 0,
  /** The value of `epoch` when the budget was granted. */
  epoch: 0,
  /** The text of the site that it was granted to. */
  grantee: '',
  /** How many groups are counting on this thread to release their waiters. */
  holds: 0,
};

/** Pushes a scope onto a stack that holds only scopes, and returns the depth to `leave` with. */
export function enter(scope: Scope): number {
  const { depth } = thread;
  if (depth === 0) takeBackProcessor();
  frames[depth] = scope;
  thread.depth = thread.scopeDepth = depth + 1;
  thread.budget = 0;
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
  thread.budget = 0;
  if (depth > 0) return;
  if (thread.holds === 0) forgetUnflushed();
  goOutside();
}
