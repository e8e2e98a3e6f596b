/**
 * Detached tasks, in a first-in, first-out list for each schedule group. A scheduler lists the
 * groups that have tasks. All of it changes under the scheduler's `LISTS_LOCK`. A listed group or
 * job is held by the list.
 */
import { contextId, words } from '../memory/arena';
import { allocate, release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { HOME, IS_SEARCHING, STATE, State, read } from './contexts';
import { AFFINITY, NEXT } from './job-record';
import { FIRST_GROUP, FRONT_AFFINITY, LAST_GROUP, LAST_GROUP_ID } from './scheduler-record';
import { LISTS_LOCK, QUEUED, ROTATES_GROUPS } from './scheduler-record';

/** Link, and the two after it, written by the group's maker. A default group has no link. */
export const GROUP_SCHEDULER = 0;
export const GROUP_ID = 1;
export const GROUP_AFFINITY = 2;
/** Its users' count. Anyone changes it. */
export const GROUP_REFERENCES = 3;
const FIRST_JOB = 4;
const LAST_JOB = 5;
const NEXT_GROUP = 6;

export function makeGroupRecord(scheduler: number, affinity: number): number {
  const group = allocate(NEXT_GROUP + 1, 1);
  words[group + GROUP_ID] = Atomics.add(words, scheduler + LAST_GROUP_ID, 1);
  words[group + GROUP_AFFINITY] = affinity;
  words[group + GROUP_REFERENCES] = 1;
  return group;
}

function listGroup(scheduler: number, group: number): void {
  const last = words[scheduler + LAST_GROUP];
  words[last === 0 ? scheduler + FIRST_GROUP : last + NEXT_GROUP] = group;
  words[scheduler + LAST_GROUP] = group;
  words[group + NEXT_GROUP] = 0;
}

function noteChange(scheduler: number, added: number): void {
  const group = words[scheduler + FIRST_GROUP];
  words[scheduler + FRONT_AFFINITY] = group && words[words[group + FIRST_JOB] + AFFINITY];
  Atomics.add(words, scheduler + QUEUED, added);
}

/** Takes over the caller's reference to the job. */
export function enqueueJob(scheduler: number, group: number, job: number): void {
  withSpinLock(scheduler + LISTS_LOCK, () => {
    const last = words[group + LAST_JOB];
    if (last === 0) listGroup(scheduler, retain(group));
    words[last === 0 ? group + FIRST_JOB : last + NEXT] = job;
    words[group + LAST_JOB] = job;
    noteChange(scheduler, 1);
  });
}

/** Whether a context is another worker of the scheduler, with nothing to do. */
export function isFreeWorker(preferred: number, scheduler: number): boolean {
  if (preferred < 0 || preferred === contextId || read(preferred, HOME) !== scheduler) return false;
  return read(preferred, STATE) === State.idle || read(preferred, IS_SEARCHING) === 1;
}

/**
 * Takes the next job, or returns 0. The front group is drained before the next is begun, unless
 * the scheduler rotates: then it goes to the back after each task.
 * @param isChoosy leave a job to the worker that it prefers
 */
export function dequeueJob(scheduler: number, isChoosy: boolean): number {
  if (Atomics.load(words, scheduler + QUEUED) === 0) return 0;
  return withSpinLock(scheduler + LISTS_LOCK, () => {
    const group = words[scheduler + FIRST_GROUP];
    const job = group && words[group + FIRST_JOB];
    if (job === 0 || (isChoosy && isFreeWorker(words[job + AFFINITY] - 1, scheduler))) return 0;
    const isEmptied = (words[group + FIRST_JOB] = words[job + NEXT]) === 0;
    if (isEmptied) words[group + LAST_JOB] = 0;
    if (isEmptied || words[scheduler + ROTATES_GROUPS] === 1) {
      words[scheduler + FIRST_GROUP] = words[group + NEXT_GROUP];
      if (words[group + NEXT_GROUP] === 0) words[scheduler + LAST_GROUP] = 0;
      if (isEmptied) release(group);
      else listGroup(scheduler, group);
    }
    noteChange(scheduler, -1);
    return job;
  });
}
