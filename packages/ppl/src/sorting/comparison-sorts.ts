/** Parallel quicksort and merge sort, on shared typed arrays. */
import { capture, sharedArray } from '@concrt/scheduler';
import { forkMany, runLoop, runtime } from '@concrt/scheduler/internal';
import { classOf } from '../algorithms/lists';
import { tally, type Meter } from '../algorithms/progress';
import { depthBudget, kernelsFor, type Compare, type Keys } from './kernels';

/** Ranges below this are sorted serially, as in C++. */
const SERIAL_SORT = 2048;
const SERIAL_MERGE = 16_384;
/** In a long list, leaves grow until there are about this many for each processor. */
const LEAVES_PER_PROCESSOR = 32;

/** What stays the same throughout one sort. */
interface Job {
  readonly keys: Keys;
  readonly leaf: number;
  readonly meter: Meter | undefined;
}

const leafFor = ({ length }: Keys): number =>
  Math.max(SERIAL_SORT, length / (LEAVES_PER_PROCESSOR * runtime.concurrency()));

type Step = (job: Job, compare: Compare | undefined, ...numbers: number[]) => void;

/** Runs a step on two sets of arguments in parallel. */
function both(step: Step, job: Job, compare: Compare | undefined, ...halves: number[][]): void {
  forkMany(
    halves.map((half) =>
      capture(
        () => [step, job, compare, half],
        () => step(job, compare, ...half),
      ),
    ),
  );
}

export const quicksortStep: Step = (job, compare, from, to, floors, budget) => {
  const { quicksort, split } = kernelsFor(job.keys, compare);
  if (to - from <= job.leaf || budget === 0) {
    quicksort(job.keys, from, to, floors > 0, budget, compare);
    return tally(job.meter, to - from);
  }
  const [leftEnd, rightStart] = split(job.keys, from, to, floors > 0, compare);
  tally(job.meter, rightStart - leftEnd);
  const halves = [
    [from, leftEnd, floors, budget - 1],
    [rightStart, to, 1, budget - 1],
  ];
  both(quicksortStep, job, compare, ...halves);
};

export function quicksort(
  keys: Keys,
  compare: Compare | undefined,
  meter: Meter | undefined,
): void {
  quicksortStep(
    { keys, meter, leaf: leafFor(keys) },
    compare,
    0,
    keys.length,
    0,
    depthBudget(keys.length),
  );
}

/** Merge sort's `keys` holds two copies of the input, end to end. `side` picks one. */
function sideOf({ keys }: Job, side: number): Keys {
  const length = keys.length / 2;
  return keys.subarray(side * length, (side + 1) * length);
}

/** Splits the longer run in the middle and the other at that key, and merges the halves apart. */
export const mergeStep: Step = (job, compare, side, at, ...runs) => {
  const { merge, search } = kernelsFor(job.keys, compare);
  const source = sideOf(job, 1 - side);
  const [left, leftEnd, right, rightEnd] = runs;
  if (leftEnd - left + (rightEnd - right) <= Math.max(SERIAL_MERGE, job.leaf)) {
    return merge(source, runs, sideOf(job, side), at, compare);
  }
  let leftCut = left + ((leftEnd - left) >>> 1);
  let rightCut = right + ((rightEnd - right) >>> 1);
  if (leftEnd - left >= rightEnd - right)
    rightCut = search(source, right, rightEnd, source[leftCut], false, compare);
  else leftCut = search(source, left, leftEnd, source[rightCut], true, compare);
  const halves = [
    [side, at, left, leftCut, right, rightCut],
    [side, at + (leftCut - left) + (rightCut - right), leftCut, leftEnd, rightCut, rightEnd],
  ];
  both(mergeStep, job, compare, ...halves);
};

export const mergesortStep: Step = (job, compare, side, from, to) => {
  if (to - from <= job.leaf) {
    kernelsFor(job.keys, compare).mergesort(
      sideOf(job, side),
      sideOf(job, 1 - side),
      from,
      to,
      compare,
    );
    return tally(job.meter, to - from);
  }
  const middle = from + ((to - from) >>> 1);
  both(mergesortStep, job, compare, [1 - side, from, middle], [1 - side, middle, to]);
  mergeStep(job, compare, side, from, from, middle, middle, to);
};

/** Stable. It works on copies, so `keys` is untouched unless it succeeds. */
export function mergesort(
  keys: Keys,
  compare: Compare | undefined,
  meter: Meter | undefined,
): void {
  const job = { keys: sharedArray(classOf(keys), 2 * keys.length), meter, leaf: leafFor(keys) };
  const copyIn = (side: number) => job.keys.set(keys, side * keys.length);
  runLoop(
    0,
    2,
    1,
    capture(() => [job, keys], copyIn),
  );
  mergesortStep(job, compare, 0, 0, keys.length);
  keys.set(sideOf(job, 0));
}
