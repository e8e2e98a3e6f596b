/**
 * Fork and join. A fork normally costs one store to the frame stack, and one compare for each function:
 * the first ones wait there while the last runs, and are then called in place.
 *
 * That path runs on a budget, which a site gets once its forks have proved small. When that runs
 * out or the arena's `epoch` changes, the next fork takes the full path, which is where sharing and
 * cancellation happen.
 */
import type { Work } from '../base/arguments';
import { textOf } from '../base/objects';
import type { Failure } from '../context/scope';
import { runInPlace } from '../execution/in-place';
import { words as arenaWords } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { workClock } from '../sharing/clock';
import { shareBefore } from '../sharing/policy';
import { admitForNow, requireSynchronous } from '../sharing/site';
import { giveWayOnWorker } from '../sharing/turns';
import { Fork, currentScope } from './fork';
import * as stack from '../execution/frames';

// Local constants, which the optimiser folds; it would load each import anew.
const { abandonAbove, enter, frames, leave, thread } = stack;
const EPOCH = ARENA.epoch;
const words = arenaWords;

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
      if (last > 0) fork.grantBudget(epoch);
      fork.results[last] = runInPlace(tasks[last], true);
    }
  } catch (error) {
    fork.fail(error);
  }
  return conclude(fork, depth, true);
}

/**
 * Joins a fork whose frame was given a scope, or needs one now.
 * @param results those of the functions that have returned, in their places
 */
function joinRest(depth: number, results: unknown[], failure?: Failure): unknown[] {
  abandonAbove(depth);
  const fork = currentScope() as Fork;
  fork.results = results;
  if (failure) fork.fail(failure.thrown);
  return conclude(fork, depth, false);
}

/** `forkJoin` for a list that it may empty. Unlike a pair, a list can afford to check its site. */
export function forkMany(tasks: Work[]): unknown[] {
  const count = tasks.length;
  if (count < 2 || (thread.budget -= count - 1) < 0 || words[EPOCH] !== thread.epoch)
    return forkJoin(tasks);
  if (textOf(tasks[0]) !== thread.grantee) return forkJoin(tasks);
  const results = new Array<unknown>(count);
  const depth = thread.depth++;
  frames[depth] = tasks;
  for (let index = count - 1; index > 0; index--) {
    try {
      results[index] = requireSynchronous(tasks.pop()!());
    } catch (thrown) {
      return joinRest(depth, results, { thrown });
    }
    if (frames[depth] !== tasks || words[EPOCH] !== thread.epoch) return joinRest(depth, results);
  }
  frames[depth] = undefined;
  thread.depth = depth;
  results[0] = requireSynchronous(tasks.pop()!());
  return results;
}

/** `forkJoin` for two functions. */
export function forkPair(first: Work, second: Work): unknown[] {
  if (--thread.budget < 0 || words[EPOCH] !== thread.epoch) return forkJoin([first, second]);
  const depth = thread.depth++;
  frames[depth] = first;
  let result: unknown;
  try {
    result = second();
  } catch (thrown) {
    return joinRest(depth, [], { thrown });
  }
  if (frames[depth] !== first || words[EPOCH] !== thread.epoch) {
    return joinRest(depth, [undefined, result]);
  }
  frames[depth] = undefined;
  thread.depth = depth;
  return [first(), result];
}
