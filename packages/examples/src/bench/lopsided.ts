/** A recursion five levels deep, in which each node deals its work unevenly to 3 to 8 children. */
import { capture, parallelInvoke } from '@concrt/ppl';

/** Steps of work in the whole tree. */
export const SMALL = 30_000_000;
export const LARGE = 70_000_000;

const LEVELS = 5;

interface Child {
  readonly seed: number;
  readonly steps: number;
}

/** The weights are cubes, so that one or two children get most of the work. */
function childrenOf(seed: number, steps: number): Child[] {
  const next = () => (seed = (Math.imul(seed ^ (seed >>> 15), 0x2c1b3c6d) + 1) >>> 0);
  const seeds = Array.from({ length: 3 + ((next() >>> 16) % 6) }, next);
  const weights = seeds.map((drawn) => (drawn / 2 ** 32) ** 3);
  const whole = weights.reduce((total, weight) => total + weight);
  return seeds.map((drawn, place) => ({
    seed: (drawn >>> 2) ^ 0x5555,
    steps: Math.floor((steps * weights[place]) / whole),
  }));
}

function leaf(seed: number, steps: number): number {
  let state = seed | 0;
  for (let step = 0; step < steps; step++) {
    state = (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + 1) | 0;
  }
  return state & 0xffff;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value);
}

export function visit(seed: number, steps: number, level: number): number {
  if (level === LEVELS) return leaf(seed, steps);
  return sum(childrenOf(seed, steps).map((child) => visit(child.seed, child.steps, level + 1)));
}

export function visitInParallel(seed: number, steps: number, level: number): number {
  if (level === LEVELS) return leaf(seed, steps);
  const tasks = childrenOf(seed, steps).map(
    (child) => () => visitInParallel(child.seed, child.steps, level + 1),
  );
  return sum(parallelInvoke(...tasks));
}

const visitListed: typeof visit = capture(
  () => [LEVELS, leaf, childrenOf, capture, visitListed, sum, parallelInvoke],
  (seed: number, steps: number, level: number): number => {
    if (level === LEVELS) return leaf(seed, steps);
    const tasks = childrenOf(seed, steps).map((child) =>
      capture(
        () => [visitListed, child, level],
        () => visitListed(child.seed, child.steps, level + 1),
      ),
    );
    return sum(parallelInvoke(...tasks));
  },
);

// Exported apart, so that CommonJS output still calls it as a constant.
export { visitListed };
