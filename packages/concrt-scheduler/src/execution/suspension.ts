/** The one way that a thread stops: it makes its work available, and gives up its processor. */
import { watchManager } from '../manager/watchdog';
import { contextId, words } from '../memory/arena';
import { CONTEXT, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { HEARTBEAT_MS } from '../memory/manager-link';
import { now } from '../platform/host';
import { WaitFlag, read, write, type State } from '../pool/contexts';
import { WAIT_KINDS, throwIfDeadlocked, type WaitKind } from '../pool/deadlock';
import { awaitProcessor, releaseProcessor, resume } from '../pool/parking';
import { exposeLoops } from '../ranges/runner';
import { hasPrivateWork, hasWorkToOffer, shareWhileIdle } from '../sharing/private-deque';
import { recordSpan, spanStart } from '../tracing/events';

/** How often a parked thread looks whether there is room to offer more of its private work. */
const PRIVATE_WORK_POLL_MS = 5;
const LONGEST_PARK_MS = contextId === ROOT_CONTEXT ? HEARTBEAT_MS : Infinity;

const own = contextBase(contextId);

export interface WaitDescription {
  readonly kind: WaitKind;
  /** The record waited for, which tells two waits of one kind apart in a report. */
  readonly subject?: number;
  /** The word that names a lock's owner. */
  readonly holder?: number;
}

export function describeWait(wait: WaitDescription, scope: number, flags: number): void {
  words[own + CONTEXT.waitKind] = WAIT_KINDS.indexOf(wait.kind);
  words[own + CONTEXT.waitSubject] = wait.subject ?? 0;
  words[own + CONTEXT.waitHolder] = wait.holder ?? 0;
  words[own + CONTEXT.waitFlags] = flags;
  // Only this one is read before the thread parks.
  write(contextId, CONTEXT.waitScope, scope);
}

/** Offers one more piece of this thread's unstarted work. Call until it returns false. */
export function exposeWork(): boolean {
  exposeLoops();
  return shareWhileIdle();
}

/**
 * Parks until woken or until the deadline, and returns with a processor.
 * @throws DeadlockError if the wait was described as breakable, and can never end
 */
export function suspend(state: State, isStillWaiting: () => boolean, deadline: number): void {
  const flags = read(contextId, CONTEXT.waitFlags) & ~WaitFlag.hasUnoffered;
  write(contextId, CONTEXT.waitFlags, hasWorkToOffer() ? flags | WaitFlag.hasUnoffered : flags);
  if (!releaseProcessor(state, isStillWaiting)) return;
  const start = spanStart();
  for (;;) {
    const left = deadline - now();
    if (left <= 0) {
      resume();
      break;
    }
    if (awaitProcessor(Math.min(left, hasPrivateWork() ? PRIVATE_WORK_POLL_MS : LONGEST_PARK_MS)))
      break;
    watchManager();
    while (shareWhileIdle() && !awaitProcessor(0));
  }
  if (start !== 0)
    recordSpan('block', `wait for ${WAIT_KINDS[read(contextId, CONTEXT.waitKind)]}`, {}, start);
  throwIfDeadlocked();
}
