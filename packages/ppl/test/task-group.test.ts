import { InvalidOperationError, TaskGroup, parallelFor, sharedArray } from '@concrt/ppl';
import { IS_CHECKED, makeCounter, raise } from '../../../test/support/threads';

function partition(items, from, to) {
  const pivot = items[(from + to) >> 1];
  for (let left = from - 1, right = to + 1; ;) {
    while (items[++left] < pivot);
    while (items[--right] > pivot);
    if (left >= right) return right;
    [items[left], items[right]] = [items[right], items[left]];
  }
}

function quicksort(items, from, to) {
  if (to - from < 500) return void items.subarray(from, to + 1).sort();
  const middle = partition(items, from, to);
  const group = new TaskGroup();
  group.run(() => quicksort(items, from, middle));
  group.runAndWait(() => quicksort(items, middle + 1, to));
}

test('quicksort recurses through task groups', () => {
  const items = sharedArray(Int32Array, IS_CHECKED ? 20_000 : 500_000);
  for (let i = 0; i < items.length; i++) items[i] = Math.imul(i, 2654435761) >> 12;
  const expected = items.slice().sort();
  quicksort(items, 0, items.length - 1);
  expect(items.every((value, i) => value === expected[i])).toBe(true);
});

test('many tiny tasks each run once, round after round', () => {
  const visits = sharedArray(Int32Array, IS_CHECKED ? 300 : 100_000);
  const group = new TaskGroup();
  for (let round = 1; round <= 3; round++) {
    for (let i = 0; i < visits.length; i++) group.run(() => Atomics.add(visits, i, 1));
    expect(group.wait()).toBe('completed');
    expect(visits.every((count) => count === round)).toBe(true);
  }
});

test('tasks add tasks to their own group', () => {
  const depth = IS_CHECKED ? 6 : 14;
  const nodes = makeCounter();
  const group = new TaskGroup();
  const grow = (level) => {
    raise(nodes);
    for (let child = 0; child < 2 && level < depth; child++) group.run(() => grow(level + 1));
  };
  expect(group.runAndWait(() => grow(0))).toBe('completed');
  expect(nodes[0]).toBe(2 ** (depth + 1) - 1);
});

test('a loop adds tasks to an outer group', () => {
  const visits = sharedArray(Int32Array, 500);
  const group = new TaskGroup();
  parallelFor(0, visits.length, (i) => group.run(() => Atomics.add(visits, i, 1)));
  expect(group.wait()).toBe('completed');
  expect(visits.every((count) => count === 1)).toBe(true);
});

test('an empty group is completed', () => {
  expect(new TaskGroup().wait()).toBe('completed');
});

test('a canceled group starts nothing until it has been waited for', () => {
  const runs = makeCounter();
  const group = new TaskGroup();
  expect(group.isCanceling()).toBe(false);
  group.cancel();
  group.run(() => raise(runs));
  expect(group.isCanceling()).toBe(true);
  expect(group.runAndWait(() => raise(runs))).toBe('canceled');
  expect([runs[0], group.isCanceling()]).toEqual([0, false]);
  expect(group.runAndWait(() => raise(runs))).toBe('completed');
  expect(runs[0]).toBe(1);
});

test('a throw is rethrown once, and the group can be used again', () => {
  const group = new TaskGroup();
  for (let i = 0; i < 20; i++) {
    group.run(() => {
      throw new EvalError('task failed');
    });
  }
  expect(() => group.wait()).toThrow(EvalError);
  expect(group.runAndWait(() => {})).toBe('completed');
});

test('a cancel unwinds the loops and groups inside, and only the top returns canceled', () => {
  const reached = makeCounter();
  const outer = new TaskGroup();
  const status = outer.runAndWait(() => {
    new TaskGroup().runAndWait(() => {
      parallelFor(0, 1e12, (i) => i === 1000 && outer.cancel());
      raise(reached);
    });
    raise(reached);
  });
  expect([status, reached[0]]).toEqual(['canceled', 0]);
});

test('a cancel does not flow upwards', () => {
  const outer = new TaskGroup();
  const status = outer.runAndWait(() => {
    const inner = new TaskGroup();
    if (inner.runAndWait(() => inner.cancel()) !== 'canceled') throw new Error('not canceled');
  });
  expect(status).toBe('completed');
});

test('a task that waits for its own group is refused', () => {
  const group = new TaskGroup();
  group.run(() => group.wait());
  expect(() => group.wait()).toThrow(InvalidOperationError);
});

test('a bad task is refused by run, and leaves the group as it was', () => {
  const group = new TaskGroup();
  const list: number[] = [];
  expect(() => group.run(undefined as never)).toThrow(/task must be a function/);
  expect(() => group.run(async () => {})).toThrow(TypeError);
  expect(() => group.run(() => list.push(1))).toThrow(/`list`/);
  expect(() => group.runAndWait(() => list.push(1))).toThrow(/`list`/);
  expect(group.wait()).toBe('completed');
});

test('a long queue of trivial tasks runs each once, and reports a failure among them', () => {
  const count = IS_CHECKED ? 200 : 40_000;
  const runs = sharedArray(Int32Array, count);
  const group = new TaskGroup();
  for (let index = 0; index < count; index++) group.run(() => runs[index]++);
  expect(group.wait()).toBe('completed');
  expect(runs.every((times) => times === 1)).toBe(true);
  for (let index = 0; index < count; index++) {
    const item = index === 100 ? undefined : runs;
    group.run(() => item!.length);
  }
  expect(() => group.wait()).toThrow(/undefined/);
});
