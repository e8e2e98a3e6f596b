/**
 * Failed futures that nobody has looked at. Each failure is posted to the root thread, which makes
 * it an unhandled rejection once no task holds it any more, or the program is about to end.
 */
import { words } from '../memory/arena';
import { referenceCount, release, retain } from '../memory/records';
import { onLoopEmpty } from '../platform/async-host';
import { setImmediate, setTimeout } from '../platform/host';
import { IS_OBSERVED } from '../pool/future-record';
import { Mail, onStrayPost } from '../pool/inbox';
import { reportUnobserved } from '../scheduling/detached';
import { thrownOf } from './futures';

const REVIEW_MS = 1000;
const MIN_REVIEW_SIZE = 256;

const suspects = new Set<number>();
let reviewSize = MIN_REVIEW_SIZE;
let isReviewDue = false;
let isWatchingExit = false;

function review(isEnding: boolean): void {
  for (const outcome of suspects) {
    // Read in this order: whoever could still observe it holds a reference.
    const isAbandoned = isEnding || referenceCount(outcome) === 1;
    if (Atomics.load(words, outcome + IS_OBSERVED) === 0) {
      if (!isAbandoned) continue;
      const thrown = thrownOf(outcome);
      setImmediate(() => reportUnobserved(thrown));
    }
    suspects.delete(outcome);
    release(outcome);
  }
  reviewSize = Math.max(MIN_REVIEW_SIZE, 2 * suspects.size);
}

function reviewLater(): void {
  if (isReviewDue || suspects.size === 0) return;
  isReviewDue = true;
  setTimeout(() => {
    isReviewDue = false;
    review(false);
    reviewLater();
  }, REVIEW_MS).unref();
}

onStrayPost(Mail.failure, (outcome) => {
  if (!isWatchingExit) onLoopEmpty(() => review(true));
  isWatchingExit = true;
  if (suspects.size >= reviewSize) review(false);
  suspects.add(retain(outcome));
  reviewLater();
});
