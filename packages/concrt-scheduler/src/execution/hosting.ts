/** A worker's time as the host of async tasks. `completion/submission.ts` says how they reach it. */
import { currentScheduler } from '../context/attachment';
import { failStuckSetUp } from '../context/set-ups';
import { contextId, words } from '../memory/arena';
import { CONTEXT, contextBase } from '../memory/layout';
import { expectLoopHeld } from '../platform/async-host';
import { clearTimeout, now, setImmediate, setTimeout, type Timeout } from '../platform/host';
import { canCallBack } from '../platform/resources';
import { Loop } from '../pool/contexts';
import { areOthersStuck, breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { hasMail, isExpectingMail } from '../pool/inbox';
import { handOverGroups } from '../sharing/private-deque';
import { setHasEventLoop, takeTurn } from './event-loop';

/** How long a timer that does not hold the event loop may be kept waiting. */
const EMPTY_LOOP_PARK_MS = 50;
/** Between two looks for such timers, if the last found one. */
const PROOF_PAUSE_MS = 500;

const own = contextBase(contextId);
let resumeServing: (() => void) | undefined;
let nextProofAt = 0;
/** Nothing could call back when it last looked, and nothing has happened since. */
let isProven = false;
let provenWakes = 0;
let nextTurn: Timeout | undefined;

export function isHost(): boolean {
  return words[own + CONTEXT.hosted] > 0;
}

/** @param isExclusive the job may be killed, so this thread must be sent no other */
export function countHosted(change: 1 | -1, isExclusive = false): void {
  withPool(() => {
    words[own + CONTEXT.hosted] += change;
    if (isExclusive || !isHost()) words[own + CONTEXT.isExclusive] = Number(isExclusive);
  });
  if (change < 0 && !isHost()) setImmediate(stopIfDone);
}

function stopIfDone(): void {
  const resume = resumeServing;
  if (resume === undefined || isHost()) return;
  [resumeServing, isProven] = [undefined, false];
  clearTimeout(nextTurn);
  // Tasks that a body added to a group after an await are no job's, and need the event loop.
  handOverGroups(currentScheduler());
  setHasEventLoop(false);
  resume();
}

/**
 * With nothing to hold its event loop, a host counts as blocked. But before a deadlock is declared,
 * it must prove that only mail can make it act.
 */
export function parkEmptyLoop(): void {
  const seenWakes = Atomics.load(words, own + CONTEXT.loopWakes);
  isProven &&= seenWakes === provenWakes;
  if (hasMail() || (!isExpectingMail() && failStuckSetUp())) return void setImmediate(takeTurn);
  Atomics.store(words, own + CONTEXT.loop, Loop.dormant);
  if (!isProven && now() >= nextProofAt && withPool(areOthersStuck)) {
    [isProven, provenWakes] = [!canCallBack(), seenWakes];
    if (!isProven) nextProofAt = now() + PROOF_PAUSE_MS;
  }
  if (isProven) Atomics.store(words, own + CONTEXT.loop, Loop.empty);
  withPool(breakDeadlock);
  const wait = Atomics.wait(words, own + CONTEXT.loopWakes, seenWakes, EMPTY_LOOP_PARK_MS);
  Atomics.store(words, own + CONTEXT.loop, Loop.busy);
  // A timer, as the next proof needs one to have fired.
  if (wait === 'timed-out') nextTurn = setTimeout(takeTurn, 0);
  else setImmediate(takeTurn);
}

/** Call, and then return to the event loop. `resume` is called when the last task has ended. */
export function host(resume: () => void): void {
  resumeServing = resume;
  setHasEventLoop(true);
  expectLoopHeld(0);
}
