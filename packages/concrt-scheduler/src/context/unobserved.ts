/**
 * Failures that nobody has looked at. Each is posted to the root thread, which makes it an
 * unhandled rejection once nothing holds its outcome any more, or the program is about to end.
 */
import { SweptMap } from '../base/sweeping';
import { OUTCOME, OutcomeKind, fillOutcome, postFailure } from '../completion/outcome';
import { decode } from '../marshal/decoder';
import { encodeThrown } from '../marshal/transfer';
import { contextId, words } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { allocateForWait, referenceCount, release, retain, withReserve } from '../memory/records';
import { onLoopEmpty } from '../platform/async-host';
import { setBackgroundTimeout } from '../platform/event-loop-timers';
import { setImmediate } from '../platform/host';
import { warn } from '../platform/output';
import { errorForLoss } from './scope';

const REVIEW_MS = 1000;

let isReviewDue = false;
let isWatchingExit = false;

/** Failed outcomes, each of which it holds. */
const watched = new SweptMap<number, undefined>(isDecided, reportUnlessObserved);

/** What a failed outcome throws. Asking counts as observing it. */
export function thrownOf(outcome: number): unknown {
  words[outcome + OUTCOME.isObserved] = 1;
  if (words[outcome + OUTCOME.kind] === OutcomeKind.lost)
    return errorForLoss(words[outcome + OUTCOME.detail]);
  return decode(words[outcome + OUTCOME.content]);
}

/** Makes a failure that has no caller an unhandled rejection, on the root thread. */
export function reportUnobserved(thrown: unknown): void {
  if (contextId === ROOT_CONTEXT) return void Promise.reject(thrown);
  try {
    const blob = withReserve(() => encodeThrown(thrown));
    const outcome = fillOutcome(allocateForWait(OUTCOME), OutcomeKind.thrown, blob);
    postFailure(outcome, true);
    release(outcome);
  } catch {
    warn(`a failure could not be passed to the main thread: ${(thrown as Error)?.stack}`);
  }
}

/** A failure that cannot be decoded is reported by the error that says so. */
function reportableOf(outcome: number): unknown {
  try {
    return thrownOf(outcome);
  } catch (thrown) {
    return thrown;
  }
}

const isObserved = (outcome: number): boolean =>
  Atomics.load(words, outcome + OUTCOME.isObserved) === 1;

/** Whoever could still observe it holds a reference. */
function isDecided(outcome: number): boolean {
  return referenceCount(outcome) === 1 || isObserved(outcome);
}

function reportUnlessObserved(outcome: number): void {
  if (!isObserved(outcome)) {
    const thrown = reportableOf(outcome);
    setImmediate(() => reportUnobserved(thrown));
  }
  release(outcome);
}

function reviewLater(): void {
  if (isReviewDue || watched.size === 0) return;
  isReviewDue = true;
  setBackgroundTimeout(() => {
    isReviewDue = false;
    watched.sweep();
    reviewLater();
  }, REVIEW_MS);
}

/** For the root thread, when a failure has been posted to it. */
export function watchFailure(outcome: number): void {
  if (words[outcome + OUTCOME.isUnobservable] === 1) return reportUnobserved(reportableOf(outcome));
  if (!isWatchingExit) onLoopEmpty(() => watched.forEach((_, each) => watched.drop(each)));
  isWatchingExit = true;
  watched.set(retain(outcome), undefined);
  reviewLater();
}
