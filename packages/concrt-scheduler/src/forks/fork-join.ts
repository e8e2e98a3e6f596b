/**
 * Fork and join. A pair of functions normally costs one store to the frame stack and one compare:
 * the first waits there while the second runs, and is then called in place.
 *
 * That path runs on a budget, which a site gets once its forks have proved small. When that runs
 * out or the arena's `epoch` changes, the next fork takes the full path, which is where sharing and
 * cancellation happen.
 */
import type { Work } from '../base/arguments';
import { isChecking } from '../context/settings';
import { runInPlace } from '../execution/in-place';
import { words as arenaWords } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { idleProcessors } from '../pool/parking';
import { workClock } from '../sharing/clock';
import { shareBefore } from '../sharing/policy';
import { admitForNow } from '../sharing/site';
import { giveWayOnWorker } from '../sharing/turns';
import { Fork, currentScope } from './fork';
import * as stack from '../execution/frames';

// Local constants, which the optimiser folds; it would load each import anew.
const { abandonAbove, enter, frames, leave, thread } = stack;
const EPOCH = ARENA.epoch;
const words = arenaWords;

const BUDGET = 2048;
const BUDGET_WHILE_OTHERS_IDLE = 64;

function conclude(fork: Fork, depth: number, isTimed: boolean): unknown[] {
  try {
    abandonAbove(depth);
    fork.finish();
    if (isTimed) fork.noteDuration();
  } finally {
    leave(depth);
  }
  fork.close();
  return fork.results;
}

/**
 * Runs functions in parallel, the last on this thread, and returns their results in order.
 * Blocks until all have ended, and then throws the first failure, if any.
 */
export function forkJoin(tasks: readonly Work[]): unknown[] {
  if (tasks.length === 0) return [];
  const site = admitForNow(tasks[0], 'task');
  for (let index = 1; index < tasks.length; index++) {
    if (site.isSiteOf(tasks[index])) site.vet(tasks[index], 'task', false);
    else admitForNow(tasks[index], 'task');
  }
  const clock = workClock();
  const last = tasks.length - 1;
  const epoch = Atomics.load(words, EPOCH);
  const fork = new Fork(currentScope(), tasks.slice(0, last), clock, site);
  const depth = enter(fork);
  try {
    if (last > 0) shareBefore(site, clock);
    giveWayOnWorker(clock);
    if (!fork.shouldSkip()) {
      if (last > 0 && site.isCheap(1) && !isChecking()) {
        thread.budget = idleProcessors(fork.scheduler) > 0 ? BUDGET_WHILE_OTHERS_IDLE : BUDGET;
        thread.epoch = epoch;
      }
      fork.results[last] = runInPlace(tasks[last], true);
    }
  } catch (error) {
    fork.fail(error);
  }
  return conclude(fork, depth, true);
}

/** Joins a pair whose frame was given a scope, or needs one now. */
function joinPair(depth: number, outcome: unknown, hasFailed: boolean): unknown[] {
  abandonAbove(depth);
  const fork = currentScope() as Fork;
  if (hasFailed) fork.fail(outcome);
  else fork.results[1] = outcome;
  return conclude(fork, depth, false);
}

/** `forkJoin` for two functions. */
export function forkPair(first: Work, second: Work): unknown[] {
  if (--thread.budget < 0 || words[EPOCH] !== thread.epoch) return forkJoin([first, second]);
  const depth = thread.depth++;
  frames[depth] = first;
  let result: unknown;
  try {
    result = second();
  } catch (error) {
    return joinPair(depth, error, true);
  }
  if (frames[depth] !== first || words[EPOCH] !== thread.epoch) {
    return joinPair(depth, result, false);
  }
  frames[depth] = undefined;
  thread.depth = depth;
  return [first(), result];
}
