/** Short loops in quick succession, which a worker stays to follow. */
import { availableParallelism } from 'node:os';
import {
  CancellationTokenSource,
  Combinable,
  TaskCanceledError,
  capture,
  createTask,
  parallelFor,
  sharedArray,
} from '@concrt/ppl';
import fc from 'fast-check';
import { threadId, thrownBy } from '../../../../test/support/threads';

const COUNT = 400;
const LIGHT = 400;
const DEADLINE_MS = 40_000;
/** With one core no thread spins, so none follows. */
const withCores = availableParallelism() > 1 ? test : test.skip;

function churn(seed: number, steps: number) {
  for (let step = 0; step < steps; step++) seed = ((seed ^ (seed >>> 15)) + (seed << 5) + 1) | 0;
  return seed;
}

/** The runtime's frames are all that tells a round from any other loop. */
const isFollower = () => /Follower\./.test(new Error().stack!);

/** Repeats a call until it says that a follower took part. */
function untilFollowed(call: (round: number) => boolean, times = 1) {
  const deadline = Date.now() + DEADLINE_MS;
  for (let round = 0; times > 0; round++) {
    if (Date.now() > deadline) throw new Error('No follower took part in time.');
    if (call(round)) times--;
  }
}

/** A site that counts its visits. `fault` is thrown by a follower, or by the owner if negative. */
function makeSite() {
  const visits = sharedArray(Int32Array, COUNT);
  const followed = sharedArray(Int32Array, 2);
  function run({ steps = LIGHT, fault = 0, token = undefined as never } = {}) {
    visits.fill(0);
    followed.fill(0);
    const body = capture(
      () => [visits, followed, steps, fault, churn, isFollower, COUNT],
      (index: number) => {
        if (index === COUNT - 1 || (index === 0 && fault < 0)) {
          followed[0] |= Number(isFollower());
          if (fault < 0 ? index === 0 : fault > 0 && isFollower()) throw new RangeError(`${fault}`);
        }
        Atomics.add(visits, index, churn(index, steps) === 0.5 ? 0 : 1);
      },
    );
    parallelFor(0, COUNT, body, token && { token });
    return followed[0] === 1;
  }
  return { run, visits, followed, isWhole: () => visits.every((count) => count === 1) };
}

withCores('each round sees its own bounds, arrays, numbers and Combinable', () => {
  const grids = [0, 1].map(() => sharedArray(Int32Array, 2 * COUNT));
  const shapes = fc.sample(
    fc.tuple(
      fc.constantFrom(0, -77, 2 ** 30 - 99, 2 ** 40),
      fc.integer({ min: 1, max: 3 }),
      fc.integer({ min: COUNT, max: 2 * COUNT }),
    ),
    { seed: 1, numRuns: 64 },
  );
  untilFollowed((round) => {
    const [first, step, count] = shapes[round % shapes.length];
    const [grid, last] = [grids[round % 2], grids[1 - (round % 2)]];
    last.fill(round);
    const totals = new Combinable(() => 0);
    const body = capture(
      () => [grid, last, first, step, count, totals, churn, isFollower],
      (index: number) => {
        const at = (index - first) / step;
        grid[at] = churn(at, 400) === 0.5 ? 0 : at + last[at];
        totals.local().value += at === count - 1 && isFollower() ? 1e6 + 1 : 1;
      },
    );
    parallelFor(first, first + count * step, step, body);
    const total = totals.combine((left, right) => left + right);
    const wrong = grid.subarray(0, count).findIndex((value, at) => value !== at + round);
    if (wrong >= 0 || total % 1e6 !== count) throw new Error(`Round ${round} went wrong.`);
    return total > 1e6;
  }, 20);
  expect(grids.map((grid) => grid[1] - grid[0]).sort()).toEqual([0, 1]);
});

withCores("a follower's error ends the loop, and later rounds run", () => {
  const site = makeSite();
  const errors: unknown[] = [];
  untilFollowed((round) => {
    try {
      site.run({ fault: round % 8 === 7 ? 1 : 0 });
      return false;
    } catch (error) {
      return errors.push(error) > 0;
    }
  }, 3);
  expect(errors).toEqual([0, 1, 2].map(() => new RangeError('1')));
  untilFollowed(() => site.run());
  expect(site.isWhole()).toBe(true);
});

withCores("after the owner's error, no iteration is still running", () => {
  const site = makeSite();
  untilFollowed(() => site.run(), 3);
  expect(thrownBy(() => site.run({ fault: -1 }))).toEqual(new RangeError('-1'));
  const atTheEnd = [...site.visits];
  expect(createTask(() => [...site.visits]).get()).toEqual(atTheEnd);
  untilFollowed(() => site.run());
  expect(site.isWhole()).toBe(true);
});

withCores('a round that proves far heavier runs each iteration once', () => {
  const site = makeSite();
  for (const steps of [20 * LIGHT, 500 * LIGHT]) {
    untilFollowed(() => site.run(), 3);
    site.run({ steps });
    expect(site.isWhole()).toBe(true);
  }
});

withCores('and it can be canceled', () => {
  const site = makeSite();
  const source = new CancellationTokenSource();
  const token = source.token as never;
  untilFollowed(() => site.run({ token }), 3);
  source.cancelAfter(5);
  expect(thrownBy(() => site.run({ steps: 5e7, token }))).toBeInstanceOf(TaskCanceledError);
  expect(site.visits.filter((count) => count > 0).length).toBeLessThan(COUNT / 8);
});

withCores('a follower leaves for a task', () => {
  const site = makeSite();
  untilFollowed(() => site.run(), 3);
  const task = createTask(() => threadId());
  for (const deadline = Date.now() + DEADLINE_MS; !task.isDone() && Date.now() < deadline;) {
    site.run();
    if (!site.isWhole()) throw new Error('An iteration was lost.');
  }
  expect(task.isDone()).toBe(true);
  expect(task.get()).not.toBe(threadId());
});

test.each(['a property of an array', 'a plain array'])('%s is never stale or lost', (kind) => {
  const shared = sharedArray(Int32Array, COUNT);
  const bonusOf = (array) => array.bonus ?? 0;
  for (let round = 0; round < 300; round++) {
    const out = kind === 'a plain array' ? new Array(COUNT).fill(0) : shared;
    if (round >= 250) Object.assign(out, { bonus: round });
    const body = capture(
      () => [out, bonusOf, churn],
      (index: number) => (out[index] = churn(index, 400) === 0.5 ? -1 : bonusOf(out) + 1),
    );
    parallelFor(0, COUNT, body);
    expect(new Set(out)).toEqual(new Set([round >= 250 ? round + 1 : 1]));
  }
});
