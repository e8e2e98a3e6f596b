/**
 * Spreads the news of a cancellation.
 *
 * A canceler sets a flag on a scope or a token, adds to `cancels` and `epoch`, and then reads
 * `blocked`. Running work watches `epoch`, and walks up its scopes only if `cancels` has changed.
 * A thread about to block adds to `blocked` and then reads `cancels`, so it cannot sleep through.
 */
import { words } from '../memory/arena';
import { ARENA, CONTEXT } from '../memory/layout';
import { shielded } from '../memory/mortality';
import { allocateForWait, release, retain } from '../memory/records';
import { State, WaitFlag, contextsWhere, read } from '../pool/contexts';
import { unpark, wake, withPool } from '../pool/dispatch';
import { NODE, makeNode, onPost, post } from '../pool/inbox';
import { SCOPE, isChainCanceled } from '../pool/scope-record';
import { REGISTRATION, listRegistration, unlistRegistration } from '../pool/token-record';

function isBlockedInVain(context: number): boolean {
  const isCancelable = (read(context, CONTEXT.waitFlags) & WaitFlag.cancelable) !== 0;
  if (read(context, CONTEXT.state) !== State.blocked || !isCancelable) return false;
  return isChainCanceled(read(context, CONTEXT.waitScope));
}

/** Enough for a private scope, below which no thread can be blocked. */
export function countCancellation(): void {
  Atomics.add(words, ARENA.cancels, 1);
  Atomics.add(words, ARENA.epoch, 1);
}

export function announceCancellation(): void {
  countCancellation();
  if (Atomics.load(words, ARENA.blocked) > 0)
    withPool(() => contextsWhere(isBlockedInVain).forEach(unpark));
}

export function cancelScope(scope: number): void {
  shielded(() => {
    if (Atomics.exchange(words, scope + SCOPE.canceled, 1) === 0) announceCancellation();
  });
}

/** Asks the thread that registered a callback to run it, even if that thread is blocked. */
export function sendCallbackHome(registration: number): void {
  const node = words[registration + REGISTRATION.node];
  post(node);
  wake(words[node + NODE.context]);
}

/** Calls back on this thread when a token (0 for none) is canceled. Returns a function to stop. */
export function watchToken(token: number, callback: () => void): () => void {
  if (token === 0) return () => {};
  const watch = allocateForWait(REGISTRATION);
  const node = (words[watch + REGISTRATION.node] = makeNode(0));
  onPost(node, callback);
  listRegistration(retain(token), watch);
  return () => {
    unlistRegistration(token, watch);
    release(token);
    onPost(node, undefined);
    release(watch);
  };
}
