/**
 * A scheduler's injector: its spawned tasks, in a first-in, first-out list for each schedule group.
 * It lists the groups that have tasks. A listed group or job is held by the list.
 */
import { contextId, words } from '../memory/arena';
import { defineRecord, link, word } from '../memory/fields';
import { CONTEXT } from '../memory/layout';
import { allocate, release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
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

export function makeGroupRecord(scheduler: number, affinity: number): number {
  const group = allocate(SCHEDULE_GROUP);
  words[group + SCHEDULE_GROUP.id] = Atomics.add(words, scheduler + SCHEDULER.lastGroupId, 1);
  words[group + SCHEDULE_GROUP.affinity] = affinity;
  words[group + SCHEDULE_GROUP.references] = 1;
  return group;
}

function listGroup(scheduler: number, group: number): void {
  const last = words[scheduler + SCHEDULER.lastGroup];
  words[last === 0 ? scheduler + SCHEDULER.firstGroup : last + SCHEDULE_GROUP.next] = group;
  words[scheduler + SCHEDULER.lastGroup] = group;
  words[group + SCHEDULE_GROUP.next] = 0;
}

function noteChange(scheduler: number, added: number): void {
  const group = words[scheduler + SCHEDULER.firstGroup];
  words[scheduler + SCHEDULER.frontAffinity] =
    group && words[words[group + SCHEDULE_GROUP.firstJob] + JOB.affinity];
  Atomics.add(words, scheduler + SCHEDULER.queued, added);
}

/** Takes over the caller's reference to the job. An urgent one goes to the front of its group. */
export function enqueueJob(scheduler: number, group: number, job: number, isUrgent: boolean): void {
  withSpinLock(scheduler + SCHEDULER.injectorLock, () => {
    const last = words[group + SCHEDULE_GROUP.lastJob];
    if (last === 0) listGroup(scheduler, retain(group));
    const link = last === 0 || isUrgent ? group + SCHEDULE_GROUP.firstJob : last + JOB.next;
    words[job + JOB.next] = words[link];
    words[link] = job;
    if (words[job + JOB.next] === 0) words[group + SCHEDULE_GROUP.lastJob] = job;
    noteChange(scheduler, 1);
  });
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
 * Takes the next job, or returns 0. The front group is drained before the next is begun, unless
 * the scheduler rotates: then it goes to the back after each task.
 * @param isChoosy leave a job to the worker that it prefers
 */
export function dequeueJob(scheduler: number, isChoosy: boolean): number {
  if (Atomics.load(words, scheduler + SCHEDULER.queued) === 0) return 0;
  return withSpinLock(scheduler + SCHEDULER.injectorLock, () => {
    const group = words[scheduler + SCHEDULER.firstGroup];
    const job = group && words[group + SCHEDULE_GROUP.firstJob];
    if (job === 0 || (isChoosy && isFreeWorker(words[job + JOB.affinity] - 1, scheduler))) return 0;
    const isEmptied = (words[group + SCHEDULE_GROUP.firstJob] = words[job + JOB.next]) === 0;
    if (isEmptied) words[group + SCHEDULE_GROUP.lastJob] = 0;
    if (isEmptied || words[scheduler + SCHEDULER.rotatesGroups] === 1) {
      words[scheduler + SCHEDULER.firstGroup] = words[group + SCHEDULE_GROUP.next];
      if (words[group + SCHEDULE_GROUP.next] === 0) words[scheduler + SCHEDULER.lastGroup] = 0;
      if (isEmptied) release(group);
      else listGroup(scheduler, group);
    }
    noteChange(scheduler, -1);
    return job;
  });
}
