/**
 * The scopes whose `pending` counts this worker. If the worker dies, the manager fails and settles
 * each of them, so that no waiter hangs.
 */
import { contextId, words } from '../memory/arena';
import { CONTEXT, MAX_HELD_LATCHES, contextBase } from '../memory/layout';
import { shielded } from '../memory/mortality';
import { release, retain } from '../memory/records';
import { JOB, Stage } from '../pool/job-record';
import { Loss, SCOPE } from '../pool/scope-record';
import { noteEnded } from '../pool/task-meter';
import { cancelScope } from './cancellation';
import { FUTURE, resumeTelling, settleFuture } from './future-record';
import { settle } from './latch';
import { OutcomeKind } from './outcome';
import { claimQueued } from './submission';

const table = contextBase(contextId) + CONTEXT.heldLatches;
const stolenJob = contextBase(contextId) + CONTEXT.stolenJob;
const vacated: number[] = [];
let used = 0;

/**
 * Notes that a scope counts this thread. Returns the entry, or 0 if the table is full.
 * @param job given if it may just have been stolen
 */
export function holdLatch(scope: number, job?: number): number {
  const entry = vacated.pop() ?? (used < MAX_HELD_LATCHES ? table + used++ : 0);
  if (entry !== 0) words[entry] = scope;
  if (words[stolenJob] === job) words[stolenJob] = 0;
  return entry;
}

/** Undoes `holdLatch`. The scope still counts the work, which must be held again at once. */
export function forgetLatch(entry: number): void {
  if (entry === 0) return;
  words[entry] = 0;
  vacated.push(entry);
}

/** Takes this thread's count off the scope. */
export function releaseLatch(scope: number, entry: number): void {
  shielded(() => {
    settle(scope, entry);
    if (entry !== 0) vacated.push(entry);
  });
}

export function failHeldLatches(deadContext: number, loss: number): void {
  const first = contextBase(deadContext) + CONTEXT.heldLatches;
  for (let entry = first; entry < first + MAX_HELD_LATCHES; entry++) {
    const scope = Atomics.exchange(words, entry, 0);
    if (scope !== 0) failScope(scope, loss);
  }
  const [stolen, spawned] = [CONTEXT.stolenJob, CONTEXT.spawnedJob].map((field) =>
    Atomics.exchange(words, contextBase(deadContext) + field, 0),
  );
  if (stolen !== 0) failScope(words[stolen + JOB.scope], loss);
  if (spawned !== 0) endLostJob(spawned, deadContext, loss);
}

/** Ends a spawned job whose thread died as it took the job, or part of the way through ending it. */
function endLostJob(job: number, deadContext: number, loss: number): void {
  const scope = words[job + JOB.scope];
  if (!claimQueued(job) && words[job + JOB.stage] !== Stage.claimed + deadContext) return;
  const future = words[scope + SCOPE.future];
  if (future === 0) return;
  resumeTelling(future, deadContext, (target) => {
    const started = words[target + FUTURE.job];
    if (started === 0 || words[started + JOB.stage] === Stage.made) {
      if (started !== 0) noteEnded(words[started + JOB.scope]);
      settleFuture(target, OutcomeKind.lost, 0, loss);
    } else if (claimQueued(started)) {
      failScope(words[started + JOB.scope], loss);
    }
  });
  words[scope + SCOPE.pending] = 1;
  failScope(scope, loss);
}

/** Settles a piece of a scope's work that will never be done. */
export function failScope(scope: number, loss: number): void {
  // A task that was killed has been canceled, which is no failure.
  if (loss !== Loss.killed || words[scope + SCOPE.mortalScope] === 0)
    Atomics.store(words, scope + SCOPE.lost, loss);
  cancelScope(scope);
  settle(retain(scope));
  release(scope);
}
