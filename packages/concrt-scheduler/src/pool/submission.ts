/**
 * Sends a detached job to where it will run.
 *
 * An async job is pinned to its thread until it ends, so a thread that has one becomes a host: it
 * stays in its event loop and takes only other async jobs. A scheduler has at most one host for
 * each processor, and further async jobs are posted to the host that has the fewest.
 */
import { contextId, words } from '../memory/arena';
import { DETACHED, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { retain } from '../memory/records';
import { HOME, HOSTED, contextsWhere, read } from './contexts';
import { announceWork, withPool } from './dispatch';
import { Mail, postStray, ring } from './inbox';
import { IS_ASYNC, STAGE, Stage } from './job-record';
import { CANNOT_START, DEFAULT_GROUP, PROCESSORS } from './scheduler-record';
import { enqueueJob } from './task-lists';

/**
 * Posts an async job to a host, if the scheduler has all the hosts that it may have.
 * @param mayHost if it does not, count the job as this thread's own
 */
export function forwardToHost(job: number, scheduler: number, mayHost: boolean): boolean {
  return withPool(() => {
    const hosts = contextsWhere((each) => read(each, HOME) === scheduler && read(each, HOSTED) > 0);
    if (hosts.length < words[scheduler + PROCESSORS]) {
      if (mayHost) words[contextBase(contextId) + HOSTED]++;
      return false;
    }
    const host = hosts.reduce((one, other) =>
      read(one, HOSTED) <= read(other, HOSTED) ? one : other,
    );
    words[contextBase(host) + HOSTED]++;
    postStray(Mail.job, job, host);
    return true;
  });
}

/** Queues a job in a schedule group, or with 0 in the default one. The caller keeps its reference. */
export function submitJob(job: number, scheduler: number, group: number): void {
  // What stopped a worker from starting may have passed, and this task cannot do without one.
  words[scheduler + CANNOT_START] = 0;
  if (Atomics.add(words, DETACHED, 1) === 0 && contextId !== ROOT_CONTEXT) ring(ROOT_CONTEXT);
  if (words[job + IS_ASYNC] === 1 && forwardToHost(job, scheduler, false)) return;
  Atomics.store(words, job + STAGE, Stage.queued);
  enqueueJob(scheduler, group || words[scheduler + DEFAULT_GROUP], retain(job));
  announceWork(scheduler);
}

/** A queued job can be claimed from its list or by a waiter. Only the first runs it. */
export function claimQueued(job: number): boolean {
  return Atomics.compareExchange(words, job + STAGE, Stage.queued, Stage.claimed) === Stage.queued;
}
