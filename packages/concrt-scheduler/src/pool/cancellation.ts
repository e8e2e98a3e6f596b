/**
 * Spreads the news of a cancellation.
 *
 * A canceler sets a flag on a scope or a token, adds to `CANCELS` and `EPOCH`, and then reads
 * `BLOCKED`. Running work watches `EPOCH`, and walks up its scopes only if `CANCELS` has changed.
 * A thread about to block adds to `BLOCKED` and then reads `CANCELS`, so it cannot sleep through.
 */
import { words } from '../memory/arena';
import { BLOCKED, CANCELS, EPOCH } from '../memory/layout';
import { STATE, State, WAIT_FLAGS, WAIT_SCOPE, WaitFlag, contextsWhere, read } from './contexts';
import { unpark, wake, withPool } from './dispatch';
import { CONTEXT, makeNode, onPost, post } from './inbox';
import { CANCELED, isChainCanceled } from './scope-record';
import {
  REGISTRATION_STATE,
  lineageOf,
  listRegistration,
  unlistRegistration,
} from './token-record';
import { allocate, release } from '../memory/records';

/** A callback's registration begins with a link to the node that its maker listens on. */
export const REGISTRATION_NODE = 0;
/** Then comes a link to a copy of the callback, or 0 if it must run at home. Its maker writes both. */
export const REGISTRATION_PAYLOAD = 1;

function isBlockedInVain(context: number): boolean {
  const isCancelable = (read(context, WAIT_FLAGS) & WaitFlag.cancelable) !== 0;
  if (read(context, STATE) !== State.blocked || !isCancelable) return false;
  return isChainCanceled(read(context, WAIT_SCOPE));
}

export function announceCancellation(): void {
  Atomics.add(words, CANCELS, 1);
  Atomics.add(words, EPOCH, 1);
  if (Atomics.load(words, BLOCKED) > 0)
    withPool(() => contextsWhere(isBlockedInVain).forEach(unpark));
}

export function cancelScope(scope: number): void {
  if (Atomics.exchange(words, scope + CANCELED, 1) === 0) announceCancellation();
}

/** Asks the thread that registered a callback to run it, even if that thread is blocked. */
export function sendCallbackHome(registration: number): void {
  const node = words[registration + REGISTRATION_NODE];
  post(node);
  wake(words[node + CONTEXT]);
}

/** Calls back on this thread when a token (0 for none) is canceled. Returns a function to stop. */
export function watchToken(token: number, callback: () => void): () => void {
  if (token === 0) return () => {};
  const watch = allocate(REGISTRATION_STATE + 1, REGISTRATION_PAYLOAD + 1);
  const node = (words[watch + REGISTRATION_NODE] = makeNode(token));
  onPost(node, callback);
  for (const each of lineageOf(token)) listRegistration(each, watch);
  return () => {
    for (const each of lineageOf(token)) unlistRegistration(each, watch);
    onPost(node, undefined);
    release(watch);
  };
}
