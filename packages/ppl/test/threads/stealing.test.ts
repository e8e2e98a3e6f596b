import {
  Combinable,
  TaskGroup,
  createTask,
  makeTask,
  parallelFor,
  parallelInvoke,
  sharedArray,
} from '@concrt/ppl';
import { awaitHeartbeat } from '../../../../test/support/heartbeat';
import { CONCURRENCY, awaitCount, elsewhere, makeCounter } from '../../../../test/support/threads';
import { meet, pause, raise, spinUntil, threadId } from '../../../../test/support/threads';
import { CancellationTokenSource, Event } from '@concrt/scheduler';

const ROUNDS = 150;

function threadsAtBarrier(parties, start) {
  const [barrier, ids] = [makeCounter(), sharedArray(Int32Array, parties)];
  start((index) => (ids[index] = meet(barrier, parties)), parties);
  return new Set(ids).size;
}

describe.each([
  [
    'parallelInvoke',
    (arrive, n) => parallelInvoke(...Array.from({ length: n }, (_, i) => () => arrive(i))),
  ],
  ['parallelFor', (arrive, n) => parallelFor(0, n, (i) => arrive(i))],
  [
    "run, and the caller's own work",
    (arrive, n) => {
      const group = new TaskGroup();
      for (let i = 1; i < n; i++) group.run(() => arrive(i));
      arrive(0);
      group.wait();
    },
  ],
])('tasks meet at a barrier through %s', (_, start) => {
  test.each([...new Set([2, CONCURRENCY])])('%d of them, time after time', (parties) => {
    for (let round = 0; round < ROUNDS; round++) {
      expect(threadsAtBarrier(parties, start)).toBe(parties);
    }
  });
});

test('a thread that comes free after the others have joined a timed loop joins it too', () => {
  const each = (visit) => parallelFor(0, CONCURRENCY, (i) => visit(i));
  for (let round = 0; round < 20; round++) {
    const [started, barrier] = [makeCounter(), makeCounter()];
    const ids = sharedArray(Int32Array, CONCURRENCY);
    each(() => pause(20));
    const busy = createTask(() => {
      raise(started);
      awaitCount(barrier, CONCURRENCY - 1);
      pause(5);
    });
    awaitCount(started, 1);
    each((i) => (ids[i] = meet(barrier, CONCURRENCY)));
    busy.wait();
    expect(new Set(ids).size).toBe(CONCURRENCY);
  }
});

test('a site that has been cheap is shared again once it is not', () => {
  const bodyFor = (visit) => (i) => visit(i);
  const each = (count, visit) => parallelFor(0, count, bodyFor(visit));
  for (let round = 0; round < 2000; round++) each(2, Number);
  awaitHeartbeat(bodyFor(Number));
  expect(threadsAtBarrier(2, (arrive) => each(2, arrive))).toBe(2);
});

describe('deep in a three-way recursion that has proved cheap', () => {
  const DEPTH = 8;
  const fold = (level, index, leaf) =>
    level === DEPTH
      ? [leaf(index)]
      : parallelInvoke(
          ...[0, 1, 2].map((way) => () => fold(level + 1, 3 * index + way, leaf)),
        ).flat();
  const indices = Array.from({ length: 3 ** DEPTH }, (_, index) => index);
  beforeEach(() => fold(0, 0, Number));

  test("a leaf that blocks gives its siblings to a thief, and the others' results are kept", () => {
    for (const first of [0, 300, 3000, 6000]) {
      const [arrivals, threads] = [[new Event(), new Event()], sharedArray(Int32Array, 2)];
      const leaf = (index) => {
        const side = index - first;
        if (side !== 0 && side !== 1) return index;
        threads[side] = threadId();
        arrivals[side].set();
        return arrivals[1 - side].wait(20_000) ? index : 'alone';
      };
      expect(fold(0, 0, leaf)).toEqual(indices);
      expect(threads[0]).not.toBe(threads[1]);
    }
  });

  test('a cancel drops the functions that wait', () => {
    const [group, canceler, late] = [new TaskGroup(), sharedArray(Int32Array, [-1]), makeCounter()];
    const leaf = (index) => {
      if (Atomics.load(canceler, 0) === threadId()) raise(late);
      if (index !== 3002) return;
      Atomics.store(canceler, 0, threadId());
      group.cancel();
    };
    expect(group.runAndWait(() => fold(0, 0, leaf))).toBe('canceled');
    expect(late[0]).toBe(0);
  });
});

test('the last function runs on the caller, and a thief can fork in turn', () => {
  const [outer, inner] = elsewhere(() => [threadId(), elsewhere(threadId)]);
  expect(outer).not.toBe(threadId());
  expect(inner).not.toBe(outer);
});

test('a task starts when the caller returns to its event loop', async () => {
  const done = makeCounter();
  const group = new TaskGroup();
  for (let i = 0; i < 300; i++) group.run(() => raise(done));
  for (
    const deadline = Date.now() + 20_000;
    Atomics.load(done, 0) < 300 && Date.now() < deadline;
  ) {
    await new Promise((resume) => setTimeout(resume, 5));
  }
  expect(done[0]).toBe(300);
  expect(group.wait()).toBe('completed');
});

test('a failed wait returns only after the running tasks have ended', () => {
  const [barrier, finished] = [makeCounter(), makeCounter()];
  const slow = () => {
    meet(barrier);
    pause(100);
    raise(finished);
  };
  const failing = () => {
    meet(barrier);
    throw new Error('early');
  };
  expect(() => parallelInvoke(slow, failing)).toThrow('early');
  expect(finished[0]).toBe(1);
});

test('a task on another thread sees a cancel, and can make one', () => {
  const started = makeCounter();
  const group = new TaskGroup();
  group.run(() => {
    raise(started);
    spinUntil(() => group.isCanceling());
  });
  awaitCount(started, 1);
  group.cancel();
  expect(group.wait()).toBe('canceled');

  elsewhere(() => group.cancel());
  expect(group.wait()).toBe('canceled');
});

test('a throw on one thread cancels a loop on another', () => {
  const started = makeCounter();
  const endless = () => parallelFor(0, 1e15, (i) => i === 0 && raise(started));
  const failing = () => {
    awaitCount(started, 1);
    throw new Error('stop');
  };
  expect(() => parallelInvoke(endless, failing)).toThrow('stop');
});

test("another thread waits for a group's tasks, and gets their error", () => {
  const count = new Combinable(() => 0);
  const group = new TaskGroup();
  for (let i = 0; i < 200; i++) group.run(() => count.local().value++);
  expect(elsewhere(() => [group.wait(), count.combine((a, b) => a + b)])).toEqual([
    'completed',
    200,
  ]);

  group.run(() => {
    throw new URIError('theirs');
  });
  expect(() => elsewhere(() => group.wait())).toThrow(URIError);
});

test('a group or a Combinable is one object, wherever it was made', () => {
  const group = new TaskGroup();
  expect(elsewhere(() => group)).toBe(group);

  const [theirs, total] = elsewhere(() => {
    const [made, sum] = [new TaskGroup(), new Combinable(() => 100)];
    for (let i = 0; i < 50; i++) made.run(() => (sum.local().value += 1000));
    return [made, sum] as const;
  });
  expect(theirs.wait()).toBe('completed');
  expect(Math.floor(total.combine((a, b) => a + b) / 1000)).toBe(50);
});

test("each thread has its own value in a Combinable, of the caller's class", () => {
  class Tally {
    threads: number[] = [];
  }
  const tallies = new Combinable(() => new Tally());
  const barrier = makeCounter();
  parallelFor(0, CONCURRENCY, () => tallies.local().value.threads.push(meet(barrier, CONCURRENCY)));
  const values: Tally[] = [];
  tallies.combineEach((value) => values.push(value));
  expect(values.map((value) => value instanceof Tally && value.threads.length)).toEqual(
    Array(CONCURRENCY).fill(1),
  );
  expect(new Set(values.map((value) => value.threads[0])).size).toBe(CONCURRENCY);
});

test('a canceled group can be waited for elsewhere while this thread holds its tasks', () => {
  const [runs, group] = [makeCounter(), new TaskGroup()];
  group.cancel();
  for (let i = 0; i < 10; i++) group.run(() => raise(runs));
  expect([elsewhere(() => group.wait()), runs[0]]).toEqual(['canceled', 0]);
});

test('a callback that another thread sets off can deregister itself', () => {
  const [source, called] = [new CancellationTokenSource(), new Event()];
  const registration = source.token.registerCallback(() => {
    source.token.deregisterCallback(registration);
    called.set();
  });
  elsewhere(() => source.cancel());
  expect(called.wait(20_000)).toBe(true);
});

test('a handle that is shared while in a group is known to be in it elsewhere', () => {
  const [handle, group] = [makeTask(() => {}), new TaskGroup()];
  const runAgain = () => elsewhere(() => new TaskGroup().runAndWait(handle));
  group.run(handle);
  expect(runAgain).toThrow(/already in a group/);
  group.wait();
  expect(runAgain()).toBe('completed');
});
