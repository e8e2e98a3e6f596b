/** Short loops in quick succession, which a worker stays to follow. */
import { availableParallelism } from 'node:os';
import {
  CancellationTokenSource,
  CaptureError,
  Combinable,
  TaskCanceledError,
  capture,
  createTask,
  parallelFor,
  sharedArray,
} from '@concrt/ppl';
import { CurrentScheduler } from '@concrt/scheduler';
import fc from 'fast-check';
import { threadId, thrownBy } from '../../../../test/support/threads';

const COUNT = 400;

const LIGHT = 400;
const DEADLINE_MS = 40_000;
/** With one core no thread spins, so none follows. */
const withCores = availableParallelism() > 1 ? test : test.skip;

const threadsSoFar = () => 1 + CurrentScheduler.get().stats().threadsStarted;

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

withCores('each round sees its own values of every kind, in helpers and objects too', () => {
  const kinds = [0, -0, 1.5, NaN, 2 ** 40, 'a', 'é'.repeat(99), '', true, null, undefined, 7n];
  const describe = (value) => `${typeof value} ${Object.is(value, -0) ? '-0' : value}`;
  const matches = sharedArray(Int32Array, COUNT);
  const followed = new Set<number>();
  untilFollowed((round) => {
    const at = (round >> 1) % kinds.length;
    const [value, inner] = [kinds[at], kinds[(round >> 2) % kinds.length]];
    const settings = { nested: { inner } };
    const helper = capture(
      () => [settings, describe],
      () => describe(settings.nested.inner),
    );
    const expected = describe(value) + describe(inner);
    const body = capture(
      () => [matches, value, helper, expected, churn, isFollower, COUNT],
      (index: number) => {
        const isSame =
          `${typeof value} ${Object.is(value, -0) ? '-0' : value}${helper()}` === expected;
        const weight = index === COUNT - 1 && isFollower() ? 2 : 1;
        matches[index] = isSame && churn(index, 400) !== 0.5 ? weight : -1;
      },
    );
    parallelFor(0, COUNT, body);
    if (matches.includes(-1)) throw new Error(`Round ${round} saw a stale value.`);
    if (matches[COUNT - 1] === 2) followed.add(at);
    return followed.size === kinds.length;
  });
  expect(followed.size).toBe(kinds.length);
});

describe('a Combinable that is new in each round', () => {
  /** Adds each index to both, and says whether a follower took part. */
  function addUp(numbers: Combinable<number>, lists: Combinable<number[]>, others = numbers) {
    const body = capture(
      () => [numbers, others, lists, churn, isFollower, COUNT],
      (index: number) => {
        numbers.local().value += churn(index, 400) === 0.5 ? 0 : index + 0.25;
        others.local().value += 1;
        if (index % 100 === 99)
          lists.local().value.push(index === COUNT - 1 && isFollower() ? -1 : index);
      },
    );
    parallelFor(0, COUNT, body);
    return lists.combine((left, right) => [...left, ...right]);
  }
  const SUM = (COUNT * (COUNT - 1)) / 2 + COUNT / 4;
  const add = (left: number, right: number) => left + right;
  const startingAt = (start: number) =>
    new Combinable(
      capture(
        () => [start],
        () => start,
      ),
    );
  const newLists = () => new Combinable<number[]>(() => []);
  const valuesOf = (numbers: Combinable<number>) => {
    const values: number[] = [];
    numbers.combineEach((value) => values.push(value));
    return values;
  };

  withCores('has one value for each thread, from its own initialiser', () => {
    untilFollowed((round) => {
      const [numbers, others] = [startingAt(round), startingAt(0)];
      // At times two variables hold the same one.
      const isAliased = round % 3 === 2;
      const list = addUp(numbers, newLists(), isAliased ? numbers : others);
      const values = valuesOf(numbers);
      const total = values.reduce(add) - values.length * round + others.combine(add);
      if (total !== SUM + COUNT || list.length !== COUNT / 100 || values.length > threadsSoFar())
        throw new Error(`Round ${round} gave ${values} and ${list}.`);
      return isAliased && list.includes(-1) && values.length > 1;
    }, 10);
    expect(startingAt(3).combine(add)).toBe(3);
  });

  withCores('keeps those values for later loops and tasks, until it is cleared', () => {
    const totals: number[][] = [];
    untilFollowed((round) => {
      const [numbers, others] = [startingAt(0), startingAt(0)];
      if (!addUp(numbers, newLists(), others).includes(-1)) return false;
      if (round % 2) numbers.clear();
      const seenByTask = round % 3 === 0 && createTask(() => numbers.combine(add)).get();
      addUp(numbers, newLists(), others);
      const before = round % 2 ? 0 : SUM;
      totals.push([
        numbers.combine(add) - before,
        others.combine(add),
        (seenByTask || before) - before,
      ]);
      return valuesOf(others).length <= threadsSoFar();
    }, 24);
    expect(totals).toEqual(totals.map(() => [SUM, 2 * COUNT, 0]));
  });

  withCores('is itself where the body hands it on', () => {
    const found: boolean[] = [];
    untilFollowed(() => {
      const [numbers, holder] = [startingAt(0), new Combinable<unknown>(() => 0)];
      const body = capture(
        () => [numbers, holder, churn, isFollower, COUNT],
        (index: number) => {
          numbers.local().value += churn(index, 400) === 0.5 ? 0 : 1;
          if (index === COUNT - 1 && isFollower()) holder.local().value = numbers;
        },
      );
      parallelFor(0, COUNT, body);
      const held = holder.combine((left, right) => left || right);
      return held !== 0 && found.push(held === numbers && numbers.combine(add) === COUNT) > 0;
    }, 5);
    expect(found).toEqual([true, true, true, true, true]);
  });

  withCores('leaves nothing behind when a value cannot travel', () => {
    const errors: unknown[] = [];
    untilFollowed((round) => {
      const [numbers, spoilt] = [startingAt(0), new Combinable<unknown>(() => 0)];
      const spoils = round % 8 === 7;
      const body = capture(
        () => [numbers, spoilt, spoils, churn, isFollower, COUNT],
        (index: number) => {
          spoilt.local().value ||=
            spoils && index === COUNT - 1 && isFollower() && new Map().keys();
          numbers.local().value += churn(index, 400) === 0.5 ? 0 : 1;
        },
      );
      try {
        parallelFor(0, COUNT, body);
      } catch (error) {
        return errors.push(error) > 0;
      }
      if (numbers.combine(add) !== COUNT) throw new Error(`Round ${round} went wrong.`);
      return false;
    }, 3);
    expect(errors).toEqual(errors.map(() => expect.any(CaptureError)));
  });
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
