/** Runs a job that was claimed from a deque or a list. */
import { encode } from '../marshal/encoder';
import { words } from '../memory/arena';
import { release } from '../memory/records';
import { now } from '../platform/host';
import { withCopy } from './checked-run';
import { abandonAbove, enter, leave, type Work } from './frames';
import { dispatchIfFree } from '../pool/dispatch';
import { startSearching, totalTimeParked } from '../pool/parking';
import { BUSY_MICROSECONDS, STEALS, TASKS } from '../pool/scheduler-record';
import { attachmentDepth, currentScheduler, requireDetached } from './attachment';
import { endOversubscription, oversubscriptionDepth } from './oversubscription';
import { count } from './statistics';
import { JobKind, KIND, PAYLOAD, RANGES, RESULT, SCOPE, WORTH } from '../pool/job-record';
import { labelOf } from './job';
import type { LoopBody } from './loop-driver';
import { SharedRanges } from './loop-ranges';
import { helpWithLoop } from './loop-runner';
import { owe, pay } from '../pool/obligations';
import { BorrowedScope } from './scope';
import { DETACHMENT, STOLEN, STOLEN_WORTHILY } from '../pool/scope-record';
import { withOwnSources } from './sharing';
import { requireSynchronous } from './site';
import { flushResults } from './thread-results';

function perform(job: number, scope: BorrowedScope, fn: Work | LoopBody): void {
  if (words[job + KIND] === JobKind.loop) return helpWithLoop(job, scope, fn);
  const result = requireSynchronous((fn as Work)());
  if (words[job + KIND] === JobKind.taskWithResult && result !== undefined) {
    words[job + RESULT] = encode(result, 'result');
  }
}

function execute(job: number, scope: BorrowedScope, depth: number): void {
  const { record } = scope;
  const kind = words[job + KIND];
  if (kind === JobKind.loop && !new SharedRanges(words[job + RANGES]).hasWork()) return;
  Atomics.add(words, record + STOLEN, 1);
  count(currentScheduler(), TASKS);
  if (words[record + DETACHMENT] === 0) count(currentScheduler(), STEALS);
  withCopy(words[job + PAYLOAD], labelOf(kind), (fn: Work | LoopBody) => {
    const started = now();
    withOwnSources(record, () => {
      try {
        perform(job, scope, fn);
      } catch (error) {
        abandonAbove(depth);
        scope.fail(error);
      }
    });
    const wasWorthIt = (now() - started) * 1000 >= words[job + WORTH];
    if (wasWorthIt) Atomics.add(words, record + STOLEN_WORTHILY, 1);
  });
}

/** Takes over the offer's reference to the job. Whatever goes wrong goes to the job's scope. */
export function runJob(job: number, isOutermost: boolean): void {
  const record = words[job + SCOPE];
  const debt = owe(record);
  const scheduler = currentScheduler();
  const [attachments, oversubscriptions] = [attachmentDepth(), oversubscriptionDepth()];
  const started = now() - totalTimeParked();
  const scope = new BorrowedScope(record);
  const depth = enter(scope);
  try {
    // There may be more work than this one job, and a processor for it.
    dispatchIfFree(scheduler);
    if (!scope.shouldSkip()) scope.attempt(() => execute(job, scope, depth));
    while (oversubscriptionDepth() > oversubscriptions) endOversubscription();
    scope.attempt(() => requireDetached(attachments));
    scope.attempt(flushResults);
    scope.shareFailure();
  } finally {
    leave(depth);
    scope.giveBack();
    if (isOutermost) {
      count(scheduler, BUSY_MICROSECONDS, (now() - totalTimeParked() - started) * 1000);
      // First, so that a waiter who goes straight on to its next fork finds this worker hungry.
      startSearching();
    }
    pay(record, debt);
    release(job);
  }
}
