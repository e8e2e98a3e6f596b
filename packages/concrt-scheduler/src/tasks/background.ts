import { encode } from '../marshal/encoder';
import { words } from '../memory/arena';
import { release } from '../memory/records';
import { IS_ASYNC, JobKind } from '../pool/job-record';
import { Detachment } from '../pool/scope-record';
import { submitJob } from '../pool/submission';
import { currentScheduler, requireOpen } from '../scheduling/attachment';
import { makeDetachedJob } from '../scheduling/detached';
import { goOutside } from '../scheduling/event-loop';
import { thread } from '../scheduling/frames';

/**
 * Starts a lightweight task of the library's own, which unlike a user's may return a promise.
 * @throws CaptureError if it cannot travel
 */
export function runInBackground(
  work: () => unknown,
  isAsync: boolean,
  scheduler = currentScheduler(),
): void {
  requireOpen(scheduler);
  const job = makeDetachedJob(encode(work, '', 'work'), JobKind.future, Detachment.unobserved);
  try {
    words[job + IS_ASYNC] = Number(isAsync);
    submitJob(job, scheduler, 0);
  } finally {
    release(job);
  }
  if (thread.depth === 0) goOutside();
}
