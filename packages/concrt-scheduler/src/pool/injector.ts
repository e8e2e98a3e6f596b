/**
 * A scheduler's injector: its spawned tasks, in a first-in, first-out list for each schedule group.
 * It lists the groups that have tasks. A listed group or job is held by the list.
 */
import { contextId, words } from '../memory/arena';
import { defineRecord, link, word } from '../memory/fields';
import { CONTEXT, contextBase } from '../memory/layout';
import { allocate, release, retain } from '../memory/records';
import { unshield } from '../memory/mortality';
import { lockSpin } from '../memory/spin-lock';
import { State, read } from './contexts';
import { JOB } from './job-record';
import { SCHEDULER } from './scheduler-record';

export const SCHEDULE_GROUP = defineRecord({
  /** 0 in a scheduler's default group. */
  scheduler: link('its maker'),
  id: word('its maker'),
  affinity: word('its maker'),
  /** Its users' count. */
  references: word('anyone'),
  firstJob: word("under the injector's lock"),
  lastJob: word("under the injector's lock"),
  next: word("under the injector's lock"),
});

const takenJob = contextBase(contextId) + CONTEXT.spawnedJob;

/** Says which spawned job is lost if this thread ends now, or 0. Returns the one before. */
export function noteHandling(job: number): number {
  const before = words[takenJob];
  words[takenJob] = job;
  return before;
}

export function makeGroupRecord(scheduler: number, affinity: number): number {
  const group = allocate(SCHEDULE_GROUP);
  words[group + SCHEDULE_GROUP.id] = Atomics.add(words, scheduler + SCHEDULER.lastGroupId, 1);
  words[group + SCHEDULE_GROUP.affinity] = affinity;
  words[group + SCHEDULE_GROUP.references] = 1;
  return group;
}

function noteFront(scheduler: number): void {
  const group = words[scheduler + SCHEDULER.firstGroup];
  words[scheduler + SCHEDULER.frontAffinity] =
    group && words[words[group + SCHEDULE_GROUP.firstJob] + JOB.affinity];
}

/** Takes over the caller's reference to the job. An urgent one goes to the front of its group. */
export function enqueueJob(scheduler: number, group: number, job: number, isUrgent: boolean): void {
  lockSpin(scheduler + SCHEDULER.injectorLock);
  try {
    const last = words[group + SCHEDULE_GROUP.lastJob];
    if (last === 0) {
      // From here to `noteFront` there is no call, so a thread cannot end with the lists half changed.
      words[retain(group) + SCHEDULE_GROUP.next] = 0;
      const tail = words[scheduler + SCHEDULER.lastGroup];
      words[tail === 0 ? scheduler + SCHEDULER.firstGroup : tail + SCHEDULE_GROUP.next] = group;
      words[scheduler + SCHEDULER.lastGroup] = group;
    }
    const link = last === 0 || isUrgent ? group + SCHEDULE_GROUP.firstJob : last + JOB.next;
    words[job + JOB.next] = words[link];
    words[link] = job;
    if (words[job + JOB.next] === 0) words[group + SCHEDULE_GROUP.lastJob] = job;
    Atomics.add(words, scheduler + SCHEDULER.queued, 1);
    noteFront(scheduler);
  } finally {
    // Not a call, which could overflow the stack.
    Atomics.store(words, scheduler + SCHEDULER.injectorLock, 0);
    unshield();
  }
}

/** Whether a context is another worker of the scheduler, with nothing to do. */
export function isFreeWorker(preferred: number, scheduler: number): boolean {
  if (preferred < 0 || preferred === contextId || read(preferred, CONTEXT.home) !== scheduler)
    return false;
  return (
    read(preferred, CONTEXT.state) === State.idle || read(preferred, CONTEXT.isSearching) === 1
  );
}

/**
 * Takes the next job and notes that this thread handles it, or returns 0. The front group is drained before the next is begun, unless
 * the scheduler rotates: then it goes to the back after each task.
 * @param isChoosy leave a job to the worker that it prefers
 */
export function dequeueJob(scheduler: number, isChoosy: boolean): number {
  if (Atomics.load(words, scheduler + SCHEDULER.queued) === 0) return 0;
  lockSpin(scheduler + SCHEDULER.injectorLock);
  try {
    const group = words[scheduler + SCHEDULER.firstGroup];
    const job = group && words[group + SCHEDULE_GROUP.firstJob];
    if (job === 0 || (isChoosy && isFreeWorker(words[job + JOB.affinity] - 1, scheduler))) return 0;
    // Up to `release` there is no call, so a thread cannot end with the lists half changed.
    words[takenJob] = job;
    const isEmptied = (words[group + SCHEDULE_GROUP.firstJob] = words[job + JOB.next]) === 0;
    const next = words[group + SCHEDULE_GROUP.next];
    if (isEmptied) {
      words[group + SCHEDULE_GROUP.lastJob] = 0;
      words[scheduler + SCHEDULER.firstGroup] = next;
      if (next === 0) words[scheduler + SCHEDULER.lastGroup] = 0;
    } else if (next !== 0 && words[scheduler + SCHEDULER.rotatesGroups] === 1) {
      words[scheduler + SCHEDULER.firstGroup] = next;
      words[words[scheduler + SCHEDULER.lastGroup] + SCHEDULE_GROUP.next] = group;
      words[scheduler + SCHEDULER.lastGroup] = group;
      words[group + SCHEDULE_GROUP.next] = 0;
    }
    Atomics.sub(words, scheduler + SCHEDULER.queued, 1);
    if (isEmptied) release(group);
    noteFront(scheduler);
    return job;
  } finally {
    Atomics.store(words, scheduler + SCHEDULER.injectorLock, 0);
    unshield();
  }
}
