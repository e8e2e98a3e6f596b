/** A worker's time as the host of async tasks. `pool/submission.ts` says how they reach it. */
import { contextId, words } from '../memory/arena';
import { contextBase } from '../memory/layout';
import { onLoopEmpty, onUncaught } from '../platform/async-host';
import { setImmediate } from '../platform/host';
import { DOORBELL, HOSTED, IS_DORMANT } from '../pool/contexts';
import { breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { hasMail } from '../pool/inbox';
import { currentScheduler } from './attachment';
import { reportUnobserved } from './detached';
import { setHasEventLoop, takeTurn } from './event-loop';
import { handOverGroups } from './sharing';

/** How long a timer that does not hold the event loop may be kept waiting. */
const DORMANCY_MS = 50;

const own = contextBase(contextId);
let resumeServing: (() => void) | undefined;
let isPrepared = false;

export function isHost(): boolean {
  return words[own + HOSTED] > 0;
}

export function countHosted(change: 1 | -1): void {
  withPool(() => (words[own + HOSTED] += change));
  if (change < 0 && !isHost()) setImmediate(stopIfDone);
}

function stopIfDone(): void {
  const resume = resumeServing;
  if (resume === undefined || isHost()) return;
  resumeServing = undefined;
  // Tasks that a body added to a group after an await are no job's, and need the event loop.
  handOverGroups(currentScheduler());
  setHasEventLoop(false);
  resume();
}

/** With nothing in its event loop, only mail can make this thread act, so it counts as blocked. */
function lieDormant(): void {
  const rings = Atomics.load(words, own + DOORBELL);
  if (!hasMail()) {
    Atomics.store(words, own + IS_DORMANT, 1);
    withPool(breakDeadlock);
    Atomics.wait(words, own + DOORBELL, rings, DORMANCY_MS);
    Atomics.store(words, own + IS_DORMANT, 0);
  }
  setImmediate(takeTurn);
}

/** Call, and then return to the event loop. `resume` is called when the last task has ended. */
export function host(resume: () => void): void {
  if (!isPrepared) {
    isPrepared = true;
    onLoopEmpty(lieDormant);
    onUncaught(reportUnobserved);
  }
  resumeServing = resume;
  setHasEventLoop(true);
}
