/**
 * The scopes whose `PENDING` counts this worker. If the worker dies, the manager fails and settles
 * each of them, so that no waiter hangs.
 */
import { contextId, words } from '../memory/arena';
import { MAX_OBLIGATIONS, OBLIGATIONS, contextBase } from '../memory/layout';
import { release, retain } from '../memory/records';
import { cancelScope } from './cancellation';
import { settle } from './completion';
import { LOST } from './scope-record';

const table = contextBase(contextId) + OBLIGATIONS;
const vacated: number[] = [];
let used = 0;

/** Notes a debt, and returns its entry; 0 if the table is full and the debt goes unrecorded. */
export function owe(scope: number): number {
  const entry = vacated.pop() ?? (used < MAX_OBLIGATIONS ? table + used++ : 0);
  if (entry !== 0) words[entry] = scope;
  return entry;
}

/** Settles a debt. */
export function pay(scope: number, entry: number): void {
  if (entry !== 0) {
    words[entry] = 0;
    vacated.push(entry);
  }
  settle(scope);
}

export function defaultOnDebts(deadContext: number, loss: number): void {
  const first = contextBase(deadContext) + OBLIGATIONS;
  for (let entry = first; entry < first + MAX_OBLIGATIONS; entry++) {
    const scope = Atomics.exchange(words, entry, 0);
    if (scope !== 0) writeOff(scope, loss);
  }
}

/** Settles a piece of a scope's work that will never be done. */
export function writeOff(scope: number, loss: number): void {
  Atomics.store(words, scope + LOST, loss);
  cancelScope(scope);
  settle(retain(scope));
  release(scope);
}
