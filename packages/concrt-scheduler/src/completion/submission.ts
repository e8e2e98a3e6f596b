/**
 * Sends a spawned job to where it will run.
 *
 * An async job is pinned to its thread until it ends, so a thread that has one becomes a host: it
 * stays in its event loop and takes only other async jobs. A scheduler has at most one host for
 * each processor, and further async jobs are posted to the host that has the fewest.
 */
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { retain } from '../memory/records';
import { contextsWhere, read } from '../pool/contexts';
import { announceWork, withPool } from '../pool/dispatch';
import { Mail, postUnsolicited, wakeEventLoop } from '../pool/inbox';
import { enqueueJob } from '../pool/injector';
import { JOB, Stage } from '../pool/job-record';
import { SCHEDULER } from '../pool/scheduler-record';
import { noteSubmitted } from '../pool/task-meter';

/**
 * Posts an async job to a host, if the scheduler has all the hosts that it may have.
 * @param mayHost if it does not, count the job as this thread's own
 */
export function forwardToHost(job: number, scheduler: number, mayHost: boolean): boolean {
  return withPool(() => {
    const hosts = contextsWhere(
      (each) => read(each, CONTEXT.home) === scheduler && read(each, CONTEXT.hosted) > 0,
    );
    if (hosts.length < words[scheduler + SCHEDULER.processors]) {
      if (mayHost) words[contextBase(contextId) + CONTEXT.hosted]++;
      return false;
    }
    const host = hosts.reduce((one, other) =>
      read(one, CONTEXT.hosted) <= read(other, CONTEXT.hosted) ? one : other,
    );
    words[contextBase(host) + CONTEXT.hosted]++;
    postUnsolicited(Mail.job, job, host);
    return true;
  });
}

/** Queues a job in a schedule group, or with 0 in the default one. The caller keeps its reference. */
export function submitJob(job: number, scheduler: number, group: number): void {
  // What stopped a worker from starting may have passed, and this task cannot do without one.
  words[scheduler + SCHEDULER.cannotStart] = 0;
  if (Atomics.add(words, ARENA.spawned, 1) === 0 && contextId !== ROOT_CONTEXT)
    wakeEventLoop(ROOT_CONTEXT);
  noteSubmitted(words[job + JOB.scope], scheduler);
  if (words[job + JOB.isAsync] === 1 && forwardToHost(job, scheduler, false)) return;
  Atomics.store(words, job + JOB.stage, Stage.queued);
  enqueueJob(scheduler, group || words[scheduler + SCHEDULER.defaultGroup], retain(job));
  announceWork(scheduler);
}

/** A queued job can be claimed from its list or by a waiter. Only the first runs it. */
export function claimQueued(job: number): boolean {
  return (
    Atomics.compareExchange(words, job + JOB.stage, Stage.queued, Stage.claimed) === Stage.queued
  );
}
