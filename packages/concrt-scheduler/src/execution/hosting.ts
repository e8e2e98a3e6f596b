/** A worker's time as the host of async tasks. `completion/submission.ts` says how they reach it. */
import { currentScheduler } from '../context/attachment';
import { failStuckSetUp } from '../context/set-ups';
import { reportUnobserved } from '../context/unobserved';
import { contextId, words } from '../memory/arena';
import { CONTEXT, contextBase } from '../memory/layout';
import { onLoopEmpty, onUncaught } from '../platform/async-host';
import { setImmediate } from '../platform/host';
import { breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { hasMail, isExpectingMail } from '../pool/inbox';
import { handOverGroups } from '../sharing/private-deque';
import { setHasEventLoop, takeTurn } from './event-loop';

/** How long a timer that does not hold the event loop may be kept waiting. */
const EMPTY_LOOP_PARK_MS = 50;

const own = contextBase(contextId);
let resumeServing: (() => void) | undefined;
let isPrepared = false;

export function isHost(): boolean {
  return words[own + CONTEXT.hosted] > 0;
}

export function countHosted(change: 1 | -1): void {
  withPool(() => (words[own + CONTEXT.hosted] += change));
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
function parkEmptyLoop(): void {
  const seenWakes = Atomics.load(words, own + CONTEXT.loopWakes);
  if (!hasMail() && !isExpectingMail() && failStuckSetUp()) return void setImmediate(takeTurn);
  if (!hasMail()) {
    Atomics.store(words, own + CONTEXT.isLoopEmpty, 1);
    withPool(breakDeadlock);
    Atomics.wait(words, own + CONTEXT.loopWakes, seenWakes, EMPTY_LOOP_PARK_MS);
    Atomics.store(words, own + CONTEXT.isLoopEmpty, 0);
  }
  setImmediate(takeTurn);
}

/** Call, and then return to the event loop. `resume` is called when the last task has ended. */
export function host(resume: () => void): void {
  if (!isPrepared) {
    isPrepared = true;
    onLoopEmpty(parkEmptyLoop);
    onUncaught(reportUnobserved);
  }
  resumeServing = resume;
  setHasEventLoop(true);
}
