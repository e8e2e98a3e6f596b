/** Runs a job that was claimed from a deque. */
import { encode } from '../marshal/encoder';
import { words } from '../memory/arena';
import { release } from '../memory/records';
import { now } from '../platform/host';
import { withCopy } from './checked-run';
import { abandonAbove, enter, leave, type Work } from './frames';
import { becomeHungry } from './idle';
import { JobKind, KIND, PAYLOAD, RANGES, RESULT, SCOPE, WORTH, labelOf } from './job';
import type { LoopBody } from './loop-driver';
import { SharedRanges } from './loop-ranges';
import { helpWithLoop } from './loop-runner';
import { owe, pay } from './obligations';
import { BorrowedScope } from './scope';
import { STOLEN, STOLEN_WORTHILY } from './scope-record';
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
export function runStolen(job: number, isOutermost: boolean): void {
  const record = words[job + SCOPE];
  const debt = owe(record);
  const scope = new BorrowedScope(record);
  const depth = enter(scope);
  try {
    if (!scope.shouldSkip()) scope.attempt(() => execute(job, scope, depth));
    scope.attempt(flushResults);
    scope.shareFailure();
  } finally {
    leave(depth);
    scope.giveBack();
    // First, so that a waiter who goes straight on to its next fork finds this worker hungry.
    if (isOutermost) becomeHungry();
    pay(record, debt);
    release(job);
  }
}
