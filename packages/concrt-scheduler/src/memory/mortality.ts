/**
 * When the manager may end a worker for `killAfter`.
 *
 * A worker's `mortalScope` is the scope of the task that it works for, if that task may be killed and
 * the thread has no other. It is negated while the thread is in one of the runtime's own sections.
 * The manager swaps the scope for `DOOMED` before it ends the thread, and the worker changes the
 * word only by compare-and-swap. So a doomed worker starts no such section, and no other work.
 */
import { UnsupportedOsError } from '../base/errors';
import { canStopThreads } from '../platform/threads';
import { contextId, words } from './arena';
import { CONTEXT, contextBase } from './layout';

export const DOOMED = 1;

const own = contextBase(contextId) + CONTEXT.mortalScope;
let scope = 0;
let published = 0;
let shields = 0;

function publish(value: number): void {
  while (Atomics.compareExchange(words, own, published, value) !== published)
    Atomics.wait(words, own, DOOMED);
  published = value;
}

/** @throws UnsupportedOsError if a doomed thread would go on running */
export function requireMortality(): void {
  if (canStopThreads) return;
  throw new UnsupportedOsError(
    'killAfter needs a runtime that can stop a running thread, which Deno cannot. Leave it out and ' +
      'call interruptionPoint in the work, or run the work in a child process.',
  );
}

export const mortalScope = (): number => scope;

export function setMortalScope(next: number): void {
  if (next === scope) return;
  publish(next);
  [scope, shields] = [next, 0];
}

export function shield(): void {
  if (scope !== 0 && shields++ === 0) publish(-scope);
}

export function unshield(): void {
  if (scope !== 0 && --shields === 0) publish(scope);
}

/** Runs an action that must not be cut off. It must run no work of the user's. */
export function shielded<Result>(action: () => Result): Result {
  shield();
  try {
    return action();
  } finally {
    unshield();
  }
}
