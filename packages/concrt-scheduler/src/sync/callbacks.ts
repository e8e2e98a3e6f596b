/**
 * Cancellation callbacks.
 *
 * The thread that cancels runs each callback: the original if it registered it, and else a copy.
 * A callback that cannot be copied, and any that a timer sets off, is sent to the thread that
 * registered it. Whoever moves `state` on from armed is the only one to run or drop it.
 */
import { CaptureError } from '../base/errors';
import { SweptMap } from '../base/sweeping';
import { block } from '../blocking/block';
import { EventWait } from '../blocking/event-wait';
import { UNREADABLE } from '../closure/environment';
import { environmentOf } from '../closure/reader';
import { sendCallbackHome } from '../completion/cancellation';
import { reportUnobserved } from '../context/unobserved';
import { expectTurn } from '../execution/event-loop';
import { withCopy } from '../copies/copy';
import { encode } from '../marshal/encoder';
import { contextId, words } from '../memory/arena';
import { embedded, word } from '../memory/fields';
import { allocate, referenceCount, release, retain } from '../memory/records';
import { makeNode, onPost } from '../pool/inbox';
import {
  REGISTRATION,
  isTokenCanceled,
  listRegistration,
  unlistRegistration,
} from '../pool/token-record';
import { siteOf } from '../sharing/site';
import { EVENT, setEvent } from '../waiters/event-record';

/** Its `state` is `ARMED`, `DROPPED`, or the context that runs or ran it, plus one. */
const CALLBACK = REGISTRATION.variant({ token: word('its maker'), finished: embedded(EVENT) });
const ARMED = 0;
const DROPPED = -1;

/** This thread's own callbacks. Each entry holds its registration. */
const originals = new SweptMap<number, () => void>(isSpent, (registration) => {
  onPost(words[registration + REGISTRATION.node], undefined);
  release(registration);
});

/** Whether a callback was dealt with elsewhere, or its token is gone uncanceled. */
function isSpent(registration: number): boolean {
  if (words[registration + REGISTRATION.state] !== ARMED) return true;
  const isPosted = () => referenceCount(words[registration + REGISTRATION.node]) > 1;
  return referenceCount(registration) === 1 && !isPosted();
}

function claim(registration: number, state: number): boolean {
  if (Atomics.compareExchange(words, registration + REGISTRATION.state, ARMED, state) !== ARMED)
    return false;
  // Its own thread has to hear and forget it, since a worker that expects mail cannot retire.
  if (!originals.has(registration)) sendCallbackHome(registration);
  return true;
}

function run(registration: number): void {
  const original = originals.get(retain(registration));
  try {
    if (!claim(registration, contextId + 1)) return;
    try {
      if (original) original();
      else
        withCopy(words[registration + REGISTRATION.payload], 'callback', (copy: () => void) =>
          copy(),
        );
    } finally {
      setEvent(registration + CALLBACK.finished);
    }
  } finally {
    originals.drop(registration);
    release(registration);
  }
}

/** Its own registration does not exist yet, so a copy made now would lack it. */
function mayDeregisterItself(callback: () => void): boolean {
  const { analysis, text } = siteOf(callback);
  if (!analysis || !text.includes('deregisterCallback')) return false;
  const environment = environmentOf(callback, analysis);
  const values = [...analysis.free.keys()].map((name) => environment.lookUp(name));
  return values.includes(undefined) || values.includes(UNREADABLE);
}

function copyOf(callback: () => void): number {
  try {
    if (mayDeregisterItself(callback)) return 0;
    return encode(callback, 'callback', 'work');
  } catch (error) {
    if (error instanceof CaptureError || error instanceof TypeError) return 0;
    throw error;
  }
}

/** Returns a registration, which the caller holds. Runs the callback now if it is too late. */
export function register(token: number, callback: () => void, mayMove: boolean): number {
  const registration = allocate(CALLBACK);
  const node = (words[registration + REGISTRATION.node] = makeNode(0));
  if (mayMove && !isTokenCanceled(token))
    words[registration + REGISTRATION.payload] = copyOf(callback);
  originals.set(retain(registration), callback);
  onPost(node, () => {
    try {
      run(registration);
    } catch (thrown) {
      reportUnobserved(thrown);
    }
  });
  expectTurn();
  words[registration + CALLBACK.token] = token;
  listRegistration(token, registration);
  if (isTokenCanceled(token)) {
    unlistRegistration(token, registration);
    run(registration);
  }
  return registration;
}

/** Prevents the call, or blocks until a call on another thread has ended. */
export function deregister(token: number, registration: number): void {
  if (words[registration + CALLBACK.token] === token) unlistRegistration(token, registration);
  if (claim(registration, DROPPED)) return originals.drop(registration);
  if ([DROPPED, contextId + 1].includes(words[registration + REGISTRATION.state])) return;
  block(
    new EventWait('a cancellation callback', [registration], CALLBACK.finished, 'all', false, true),
    Infinity,
  );
}

/** Runs the callbacks that `cancelToken` gave. Throws the first error after the last. */
export function runCallbacks(registrations: readonly number[]): void {
  const errors: unknown[] = [];
  for (const registration of registrations) {
    try {
      if (originals.has(registration) || words[registration + REGISTRATION.payload] !== 0)
        run(registration);
      else sendCallbackHome(registration);
    } catch (error) {
      errors.push(error);
    }
    release(registration);
  }
  if (errors.length > 0) throw errors[0];
}
