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
import { announceTask, announceWork, withPool } from '../pool/dispatch';
import { postJob, wakeEventLoop } from '../pool/inbox';
import { enqueueJob } from '../pool/injector';
import { JOB, Stage } from '../pool/job-record';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE } from '../pool/scope-record';
import { noteSubmitted } from '../pool/task-meter';
import { listJob } from '../pool/token-record';

const Urgency = { ahead: 1, withProcessor: 2 } as const;

export const isMortal = (job: number): boolean =>
  words[words[job + JOB.scope] + SCOPE.mortalScope] !== 0;

/**
 * Posts an async job to a host, if the scheduler has all the hosts that it may have. A job that may
 * be killed gets a thread of its own.
 * @param mayHost if it does not, count the job as this thread's own
 */
export function forwardToHost(job: number, scheduler: number, mayHost: boolean): boolean {
  return withPool(() => {
    const hosts = contextsWhere(
      (each) =>
        read(each, CONTEXT.home) === scheduler &&
        read(each, CONTEXT.hosted) > 0 &&
        read(each, CONTEXT.isExclusive) === 0,
    );
    if (hosts.length >= words[scheduler + SCHEDULER.processors] && !isMortal(job)) {
      const host = hosts.reduce((one, other) =>
        read(one, CONTEXT.hosted) <= read(other, CONTEXT.hosted) ? one : other,
      );
      if (postJob(job, host)) return ++words[contextBase(host) + CONTEXT.hosted] > 0;
    }
    if (!mayHost) return false;
    words[contextBase(contextId) + CONTEXT.hosted]++;
    words[contextBase(contextId) + CONTEXT.isExclusive] = Number(isMortal(job));
    return false;
  });
}

/** An urgent job cannot wait for a processor, so the scheduler has one more until it is claimed. */
function addProcessorFor(job: number, scheduler: number): void {
  withPool(() => {
    if (words[scheduler + SCHEDULER.free] > 0 || words[job + JOB.stage] !== Stage.queued) return;
    const urgency = job + JOB.urgency;
    if (Atomics.compareExchange(words, urgency, Urgency.ahead, Urgency.withProcessor) === 0) return;
    Atomics.add(words, scheduler + SCHEDULER.free, 1);
  });
}

function makeClaimable(job: number, scheduler: number): void {
  noteSubmitted(words[job + JOB.scope], scheduler);
  const isFirst = Atomics.add(words, ARENA.spawned, 1) === 0;
  Atomics.store(words, job + JOB.stage, Stage.queued);
  if (isFirst && contextId !== ROOT_CONTEXT) wakeEventLoop(ROOT_CONTEXT);
}

const listWithToken = (token: number, job: number, scheduler: number): boolean =>
  listJob(token, job, () => makeClaimable(job, scheduler));

/**
 * Queues a job in a schedule group, or with 0 in the default one. The caller keeps its reference.
 * @returns false, having done nothing, if its token has been canceled
 */
export function submitJob(job: number, scheduler: number, group: number): boolean {
  const token = words[words[job + JOB.scope] + SCOPE.token];
  if (token === 0) makeClaimable(job, scheduler);
  else if (!listWithToken(token, job, scheduler)) return false;
  // What stopped a worker from starting may have passed, and this task cannot do without one.
  words[scheduler + SCHEDULER.cannotStart] = 0;
  if (words[job + JOB.isAsync] === 1 && forwardToHost(job, scheduler, false)) return true;
  const isUrgent = words[job + JOB.urgency] !== 0;
  enqueueJob(scheduler, group || words[scheduler + SCHEDULER.defaultGroup], retain(job), isUrgent);
  if (isUrgent) addProcessorFor(job, scheduler);
  if (isUrgent || words[job + JOB.affinity] !== 0) announceWork(scheduler);
  else announceTask(scheduler);
  return true;
}

/** A queued job can be claimed by a worker, a waiter or a canceler. Only the first has it. */
export function claimQueued(job: number): boolean {
  const claimed = Stage.claimed + contextId;
  if (Atomics.compareExchange(words, job + JOB.stage, Stage.queued, claimed) !== Stage.queued)
    return false;
  if (Atomics.exchange(words, job + JOB.urgency, 0) === Urgency.withProcessor) {
    const scheduler = words[words[job + JOB.scope] + SCOPE.meteredBy];
    withPool(() => Atomics.sub(words, scheduler + SCHEDULER.free, 1));
  }
  return true;
}
