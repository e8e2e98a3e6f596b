/**
 * The scopes whose `pending` counts this worker. If the worker dies, the manager fails and settles
 * each of them, so that no waiter hangs.
 */
import { contextId, words } from '../memory/arena';
import { CONTEXT, MAX_HELD_LATCHES, contextBase } from '../memory/layout';
import { shielded } from '../memory/mortality';
import { release, retain } from '../memory/records';
import { Loss, SCOPE } from '../pool/scope-record';
import { cancelScope } from './cancellation';
import { settle } from './latch';

const table = contextBase(contextId) + CONTEXT.heldLatches;
const vacated: number[] = [];
let used = 0;

/** Notes that a scope counts this thread. Returns the entry, or 0 if the table is full. */
export function holdLatch(scope: number): number {
  const entry = vacated.pop() ?? (used < MAX_HELD_LATCHES ? table + used++ : 0);
  if (entry !== 0) words[entry] = scope;
  return entry;
}

/** Undoes `holdLatch`. The scope still counts the work, which must be held again at once. */
export function forgetLatch(entry: number): void {
  if (entry === 0) return;
  words[entry] = 0;
  vacated.push(entry);
}

/** Takes this thread's count off the scope. */
export function releaseLatch(scope: number, entry: number): void {
  shielded(() => {
    forgetLatch(entry);
    settle(scope);
  });
}

export function failHeldLatches(deadContext: number, loss: number): void {
  const first = contextBase(deadContext) + CONTEXT.heldLatches;
  for (let entry = first; entry < first + MAX_HELD_LATCHES; entry++) {
    const scope = Atomics.exchange(words, entry, 0);
    if (scope !== 0) failScope(scope, loss);
  }
}

/** Settles a piece of a scope's work that will never be done. */
export function failScope(scope: number, loss: number): void {
  // A task that was killed has been canceled, which is no failure.
  if (loss !== Loss.killed || words[scope + SCOPE.mortalScope] === 0)
    Atomics.store(words, scope + SCOPE.lost, loss);
  cancelScope(scope);
  settle(retain(scope));
  release(scope);
}
