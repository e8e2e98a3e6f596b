import { InvalidOperationError, StructuredTaskGroup, sharedArray } from '@concrt/ppl';
import { Event } from '@concrt/scheduler';
import { awaitHeartbeat } from '../../../../test/support/heartbeat';
import { fail, pass } from '../../../../test/support/tasks';
import { makeCounter, meet, pause } from '../../../../test/support/threads';

const queuedTask = (first: () => unknown) => () => void first();

/** Both tasks have the same site on every call, whatever they go on to do. */
function pair(first: () => unknown, second: () => unknown) {
  const group = new StructuredTaskGroup();
  group.run(queuedTask(first));
  return group.runAndWait(() => void second());
}

function nothing() {}

/** Enough tiny groups that the next one is likely to go without timing or offers. */
function hurry() {
  for (let round = 0; round < 5000; round++) pair(nothing, nothing);
}

test('a recursion of tiny groups runs each task once', () => {
  const runs = sharedArray(Int32Array, 2 ** 15);
  const visit = (node: number) => {
    runs[node]++;
    if (2 * node < runs.length)
      pair(
        () => visit(2 * node),
        () => visit(2 * node + 1),
      );
  };
  visit(1);
  expect(runs.subarray(1).every((count) => count === 1)).toBe(true);
});

test('after many tiny groups, a task that is blocked on still runs', () => {
  const event = new Event();
  hurry();
  expect(
    pair(
      () => event.set(),
      () => pass(event),
    ),
  ).toBe('completed');
});

test('after many tiny groups, a failure of either task is rethrown', () => {
  hurry();
  expect(() => pair(nothing, fail)).toThrow(EvalError);
  hurry();
  expect(() => pair(fail, nothing)).toThrow(EvalError);
});

test('after many tiny groups and a lull, the same site is shared again', () => {
  const [barrier, ids] = [makeCounter(), sharedArray(Int32Array, 2)];
  hurry();
  for (let round = 0; round < 3; round++)
    pair(
      () => pause(20),
      () => pause(20),
    );
  awaitHeartbeat(queuedTask(nothing));
  pair(
    () => (ids[0] = meet(barrier)),
    () => (ids[1] = meet(barrier)),
  );
  expect(ids[0]).not.toBe(ids[1]);
});

test('a group that is disposed of out of turn leaves the others in order', () => {
  const [outer, middle, inner] = [0, 1, 2].map(() => new StructuredTaskGroup());
  for (const group of [outer, middle, inner]) group.run(nothing);
  expect(() => middle[Symbol.dispose]()).toThrow(/nobody waited/);
  expect(() => outer.wait()).toThrow(InvalidOperationError);
  expect([inner.wait(), outer.wait()]).toEqual(['completed', 'completed']);
});
