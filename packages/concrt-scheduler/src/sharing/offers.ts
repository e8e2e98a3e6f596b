/** Making jobs, and offering them. Each offer counts once in its scope's `pending`. */
import { settle } from '../completion/latch';
import { publishProcessState } from '../context/process-state';
import { setUpsNeeded } from '../context/set-ups';
import { encodeWork } from '../copies/residents';
import { contextId, words } from '../memory/arena';
import { letGo, noteHolding } from '../memory/holdings';
import { shielded } from '../memory/mortality';
import { allocate, release, retain } from '../memory/records';
import { now } from '../platform/host';
import { push, reclaim, type Offer } from '../pool/deque';
import { announceWork, dispatchIfFree } from '../pool/dispatch';
import { JOB, JobKind } from '../pool/job-record';
import { idleProcessors } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE } from '../pool/scope-record';
import type { Originals } from '../writes/originals';
import { discountSharing } from './clock';
import type { WorkSource } from './private-deque';
import type { Site } from './site';

type Offerer = Pick<WorkSource, 'scheduler' | 'share' | 'writesBack'>;

const MAX_GRACE_MS = 5;

/** What error messages call a job's function. */
export const labelOf = (kind: number): string => (kind === JobKind.loop ? 'body' : 'task');

/** Long enough for the owner to make its other offers and finish, if the work is indeed small. */
function graceFor(site: Site, scheduler: number): number {
  if (!site.needsGrace) return 0;
  return Math.min(
    site.worth + site.cost * Math.max(0, idleProcessors(scheduler) - 1),
    MAX_GRACE_MS,
  );
}

/**
 * Copies a function into a new job, which the caller holds until `dropJob`.
 * @param originals given if the function's reply will be read
 * @throws CaptureError if the function cannot travel
 */
export function makeJob(
  source: Offerer,
  kind: JobKind,
  fn: object,
  site: Site,
  originals?: Originals,
): number {
  const { scheduler } = source;
  const started = now();
  let woken: number;
  const job = allocate(JOB);
  try {
    // A worker can wake up while the function is being read.
    words[scheduler + SCHEDULER.isWorkComing] = 1;
    if (words[scheduler + SCHEDULER.searching] === 0) dispatchIfFree(scheduler, true);
    woken = now();
    publishProcessState();
    const setUps = (words[job + JOB.setUps] = setUpsNeeded());
    const purpose = source.writesBack ? 'loop' : 'work';
    words[job + JOB.payload] = encodeWork(fn, { label: labelOf(kind), purpose, setUps }, originals);
    words[job + JOB.scope] = retain(source.share());
    words[job + JOB.account] = retain(site.account.record);
  } catch (error) {
    release(job);
    words[scheduler + SCHEDULER.isWorkComing] = 0;
    site.noteRefusal();
    throw error;
  }
  const ended = now();
  discountSharing(ended - started);
  // On a busy machine, the thread that was woken takes this one's core for a while.
  site.account.noteOffer(ended - woken);
  words[job + JOB.kind] = kind;
  words[job + JOB.writesBack] = Number(source.writesBack);
  words[job + JOB.maker] = contextId;
  words[job + JOB.makersHolding] = noteHolding(job);
  words[job + JOB.worth] = site.worth * 1000;
  words[job + JOB.grace] = graceFor(site, scheduler) * 1000;
  return job;
}

export function dropJob(job: number): void {
  letGo(job, words[job + JOB.makersHolding]);
}

/** Lets any thread of the scheduler claim the job. The deque must have room. */
export function offer(job: number, scheduler: number): Offer {
  const made = shielded(() => {
    Atomics.add(words, words[job + JOB.scope] + SCOPE.pending, 1);
    return push(retain(job), scheduler);
  });
  try {
    announceWork(scheduler);
  } catch (error) {
    withdraw(made);
    throw error;
  } finally {
    words[scheduler + SCHEDULER.isWorkComing] = 0;
  }
  return made;
}

/** Takes an offer back, unless a thief has it. */
export function withdraw(made: Offer): boolean {
  return shielded(() => {
    if (!reclaim(made)) return false;
    settle(words[made.job + JOB.scope]);
    release(made.job);
    return true;
  });
}
