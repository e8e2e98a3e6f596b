import { CancellationTokenSource, StructuredTaskGroup, TaskGroup, createTask } from '@concrt/ppl';
import { TaskCompletionEvent, makeTask, sharedArray, whenAll } from '@concrt/ppl';
import { Event, Location, wait } from '@concrt/scheduler';
import { blockUntilCanceled, ended, fail, pass, waitUntil } from '../../../../test/support/tasks';
import {
  elsewhere,
  makeCounter,
  meet,
  pause,
  raise,
  threadId,
} from '../../../../test/support/threads';

/**
 * Runs tg1 { t1 { tg2 { t4, t5 } }, t2, t3 }. The four leaves are in progress at once, each on a
 * thread of its own, when t4 acts. The gate opens only if t1 gets past its wait.
 */
function runTree(act: (tg1: TaskGroup, tg2: TaskGroup) => void, catchesInside = false) {
  const [finished, threads] = [6, 6].map((length) => sharedArray(Int32Array, length));
  const [started, running, inner] = [makeCounter(), makeCounter(), makeCounter()];
  const [gate, tg1] = [new Event(), new TaskGroup()];
  const leaf = (number, rest) => {
    threads[number] = threadId();
    raise(running);
    raise(started);
    try {
      rest();
      finished[number] = 1;
    } finally {
      pause(5);
      Atomics.sub(running, 0, 1);
    }
  };
  tg1.run(() => {
    const tg2 = new TaskGroup();
    const t4 = () => {
      waitUntil(() => Atomics.load(started, 0) === 4);
      act(tg1, tg2);
      blockUntilCanceled();
    };
    tg2.run(() => leaf(4, t4));
    tg2.run(() => leaf(5, blockUntilCanceled));
    try {
      inner[0] = tg2.wait() === 'canceled' ? 1 : 2;
    } catch (error) {
      if (!catchesInside || !(error instanceof EvalError)) throw error;
      inner[0] = 3;
    }
    finished[1] = 1;
    gate.set();
  });
  for (const number of [2, 3]) tg1.run(() => leaf(number, () => pass(gate)));
  let outer;
  try {
    outer = tg1.wait();
  } catch (error) {
    outer = error instanceof EvalError ? 'threw' : error;
  }
  expect([new Set(threads.subarray(2)).size, running[0]]).toEqual([4, 0]);
  return {
    outer,
    inner: ['unwound', 'canceled', 'completed', 'threw'][inner[0]],
    finished: [1, 2, 3, 4, 5].filter((number) => finished[number]),
  };
}

describe('in the tree tg1 { t1 { tg2 { t4, t5 } }, t2, t3 }', () => {
  test('canceling tg2 touches only t4 and t5', () => {
    expect(runTree((_, tg2) => tg2.cancel())).toEqual({
      outer: 'completed',
      inner: 'canceled',
      finished: [1, 2, 3],
    });
  });

  test('canceling tg1 touches all five', () => {
    expect(runTree((tg1) => tg1.cancel())).toEqual({
      outer: 'canceled',
      inner: 'unwound',
      finished: [],
    });
  });

  test('a throw in t4 can be caught at either wait', () => {
    expect(runTree(fail, true)).toEqual({
      outer: 'completed',
      inner: 'threw',
      finished: [1, 2, 3],
    });
    expect(runTree(fail)).toEqual({ outer: 'threw', inner: 'unwound', finished: [] });
  });
});

test('cancellation wakes tasks that are blocked in wait and in Task.get', () => {
  const [started, reached, source] = [makeCounter(), makeCounter(), new CancellationTokenSource()];
  const [group, event] = [new TaskGroup({ token: source.token }), new TaskCompletionEvent()];
  const [unset, late] = [createTask(event), new CancellationTokenSource()];
  late.token.registerCallback(() => event.set());
  late.cancelAfter(20_000);
  for (const block of [() => wait(20_000), () => unset.get()]) {
    group.run(() => (raise(started), block(), raise(reached)));
  }
  waitUntil(() => Atomics.load(started, 0) === 2);
  source.cancel();
  expect([group.wait(), reached[0]]).toEqual(['canceled', 0]);
  late.cancel();
});

test('another thread adds to a group, cancels it, and resets it by a wait', () => {
  const [runs, group] = [makeCounter(), new TaskGroup()];
  const handle = makeTask(() => raise(runs));
  elsewhere(() => group.run(handle));
  expect(() => group.run(handle)).toThrow(/already in a group/);
  expect([group.wait(), runs[0]]).toEqual(['completed', 1]);
  elsewhere(() => group.cancel());
  group.run(handle);
  expect(elsewhere(() => group.wait())).toBe('canceled');
  expect([group.runAndWait(handle), runs[0]]).toEqual(['completed', 2]);
});

test('concurrent waiters never leave early, and one gets the error', () => {
  const [arrived, done, group] = [makeCounter(), makeCounter(), new TaskGroup()];
  group.run(() => {
    waitUntil(() => Atomics.load(arrived, 0) === 3);
    wait(20);
    raise(done);
    fail();
  });
  const waiter = () => {
    raise(arrived);
    try {
      return group.wait() && done[0];
    } catch {
      return 10 * done[0];
    }
  };
  const seen = ended(whenAll([1, 2, 3].map(() => createTask(waiter)))).get();
  expect(seen).toContain(10);
  expect(seen).not.toContain(0);
});

test('another thread may only cancel a StructuredTaskGroup, or ask', () => {
  const group = new StructuredTaskGroup();
  expect(() => elsewhere(() => group.wait())).toThrow(/task that made it/);
  expect(elsewhere(() => (group.cancel(), group.isCanceling()))).toBe(true);
  expect(group.wait()).toBe('canceled');
});

test('no task outlives a scope that throws', () => {
  const [barrier, done] = [makeCounter(), makeCounter()];
  const use = (group) => {
    group.run(() => (meet(barrier), pause(30), raise(done)));
    waitUntil(() => Atomics.load(barrier, 0) === 1);
    raise(barrier);
    fail();
  };
  expect(() => TaskGroup.scope(use)).toThrow(EvalError);
  expect(done[0]).toBe(1);
});

test('a placed task runs, whether or not its thread is free', () => {
  const [runs, group] = [makeCounter(), new TaskGroup()];
  for (const location of [elsewhere(() => Location.current()), Location.current()]) {
    for (let i = 0; i < 10; i++) group.run(() => raise(runs), location);
  }
  expect([group.wait(), runs[0]]).toEqual(['completed', 20]);
  expect(() => group.run(() => {}, 3 as never)).toThrow(TypeError);
});

test('a scope insists on a wait for tasks that only another thread added', () => {
  const use = (group) => elsewhere(() => group.run(() => {}));
  expect(() => TaskGroup.scope(use)).toThrow(/nobody waited for/);
  TaskGroup.scope((group) => (use(group), elsewhere(() => group.wait())));
});
