/**
 * What finished work has left in a worker's event loop: timers, file callbacks, promises.
 *
 * A worker turns its event loop after each job, and waits in it when idle. It says that it may have
 * leftovers before it settles a job, and the root thread holds the process until no worker does.
 * Only an event loop that runs empty proves that. Node then waits for every thread's background
 * work, so a worker lets it happen only when asked to end, or after a long idle time.
 */
import { contextId, words } from '../memory/arena';
import { CONTEXT, contextBase } from '../memory/layout';
import { now } from '../platform/host';
import { warn } from '../platform/output';
import { heldResources, listsResources, unrefIntervals } from '../platform/resources';
import { Leftovers } from '../pool/contexts';
import { breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';

/** What does not end by itself holds the process for this long after its thread's last job. */
const GRACE_MS = 2000;
/** What a worker may have if it sees nothing that will end. */
const NONE_SEEN = listsResources ? Leftovers.unseen : Leftovers.unknown;

const own = contextBase(contextId);
let ranAt = 0;
/** How many open-ended resources the set-ups of `everywhere` have made. They hold nothing. */
let standing = 0;

export const leftovers = (): number => words[own + CONTEXT.leftovers];

export function noteCodeRan(): void {
  ranAt = now();
  words[own + CONTEXT.isAskedToEnd] = 0;
  Atomics.store(words, own + CONTEXT.leftovers, Leftovers.unknown);
}

export function noteSetUpsRan(): void {
  standing = heldResources().openEnded.length;
}

function setLeftovers(state: number): void {
  if (Atomics.exchange(words, own + CONTEXT.leftovers, state) === state) return;
  withPool(breakDeadlock);
}

/** Call before a job that may never give this thread back, so that a loss can be reported. */
export function noteVisibleLeftovers(): void {
  if (leftovers() === Leftovers.none) return;
  words[own + CONTEXT.leftovers] = heldResources().finite > 0 ? Leftovers.some : Leftovers.unknown;
}

/** For an idle worker, with no timer of its own. */
export function reviewLeftovers(isEnding: boolean, isStale: boolean): void {
  if (leftovers() === Leftovers.none) return;
  const { finite, openEnded } = heldResources();
  if (finite > 0) return setLeftovers(Leftovers.some);
  if (openEnded.length === 0) {
    if (leftovers() !== Leftovers.awaiting) setLeftovers(NONE_SEEN);
    return;
  }
  const isLeftOpen = openEnded.length > standing;
  if (isLeftOpen && now() < ranAt + GRACE_MS) return setLeftovers(Leftovers.some);
  if (!isEnding && (isLeftOpen || !isStale)) return setLeftovers(NONE_SEEN);
  if (isLeftOpen) {
    warn(
      `finished work left something open on a worker (${[...new Set(openEnded)].join(', ')}), and the ` +
        'process does not wait for it. Await or close it in the task, or unref it.',
    );
  }
  if (listsResources || openEnded.some((kind) => kind !== 'Interval'))
    return setLeftovers(Leftovers.none);
  // What cannot be seen beside them is still waited for.
  unrefIntervals();
  setLeftovers(NONE_SEEN);
}

export function noteLoopEmpty(isAwaiting: boolean): void {
  setLeftovers(isAwaiting ? Leftovers.awaiting : Leftovers.none);
}
