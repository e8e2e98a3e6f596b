/**
 * A job is work in shared form: a task's function, or a loop's body and ranges. An offer is one
 * entry for it in a deque, and counts once in its scope's `PENDING`.
 */
import { encode } from '../marshal/encoder';
import { words } from '../memory/arena';
import { allocate, release, retain } from '../memory/records';
import { now } from '../platform/host';
import { discountSharing } from './clock';
import { push, reclaim, type Offer } from './deque';
import { hungryOthers } from './idle';
import type { Scope } from './scope';
import { PENDING } from './scope-record';
import type { Site } from './site';
import { forewarn, settle, wakeOneFor } from './wake';

/** The owner writes every field before the first offer, except `RESULT`, which the thief does. */
export const SCOPE = 0;
export const PAYLOAD = 1;
export const RANGES = 2;
export const RESULT = 3;
export const KIND = 4;
/** Microseconds of work that would repay the sharing. */
export const WORTH = 5;

export const JobKind = { task: 0, taskWithResult: 1, loop: 2 } as const;
export type JobKind = (typeof JobKind)[keyof typeof JobKind];

const MAX_GRACE_MS = 5;

/** What error messages call a job's function. */
export const labelOf = (kind: number): string => (kind === JobKind.loop ? 'body' : 'task');

/**
 * Copies a function into a new job, which the caller holds.
 * @throws CaptureError if the function cannot travel
 */
export function makeJob(scope: Scope, kind: JobKind, fn: object, site: Site): number {
  const started = now();
  const job = allocate(WORTH + 1, RESULT + 1);
  try {
    forewarn();
    words[job + PAYLOAD] = encode(fn, labelOf(kind), 'work');
    words[job + SCOPE] = retain(scope.share());
  } catch (error) {
    release(job);
    site.noteRefusal();
    throw error;
  }
  const duration = now() - started;
  discountSharing(duration);
  site.noteSharing(duration);
  words[job + KIND] = kind;
  words[job + WORTH] = site.worth * 1000;
  return job;
}

/** Long enough for the owner to make its other offers and finish, if the work is indeed small. */
export function graceFor(site: Site): number {
  if (!site.isOnTrial) return 0;
  return Math.min(site.worth + site.cost * Math.max(0, hungryOthers() - 1), MAX_GRACE_MS);
}

/** Lets any thread claim the job. The deque must have room. */
export function offer(job: number, graceMs: number): Offer {
  const scope = words[job + SCOPE];
  Atomics.add(words, scope + PENDING, 1);
  const made = push(retain(job), scope, graceMs);
  try {
    wakeOneFor(scope);
  } catch (error) {
    withdraw(made);
    throw error;
  }
  return made;
}

/** Takes an offer back, unless a thief has it. */
export function withdraw(made: Offer): boolean {
  if (!reclaim(made)) return false;
  settle(words[made.job + SCOPE]);
  release(made.job);
  return true;
}
