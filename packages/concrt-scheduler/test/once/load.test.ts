import { createHistogram } from 'node:perf_hooks';
import { Agent, Timer, Transformer, receiveAsync, send } from '@concrt/agents-lite';
import * as ppl from '@concrt/ppl';
import { TaskGroup, createTask, taskFromResult, whenAll } from '@concrt/ppl';
import { CancellationTokenSource, CurrentScheduler, Scheduler } from '@concrt/scheduler';
import { InvalidSchedulerPolicyValueError, QueueFullError, waitAsync } from '@concrt/scheduler';
import type { SchedulerPolicy } from '@concrt/scheduler';
import { runScript, succeededWith } from '../../../../test/support/scripts';
import { awaitCount, makeCounter, pause, raise, thrownBy } from '../../../../test/support/threads';
import { histogramOf } from '../../src/platform/histogram';
import { finish, withScheduler } from '../support/helpers';
import '../support/watchdog';

const MS = 1e6;
/** What a histogram's buckets may take off a duration. */
const ROUNDING = 0.97;

/** Calls `use` while a task holds the only processor of a new scheduler, until `open` is called. */
async function whileHeld(
  policy: SchedulerPolicy,
  use: (scheduler: Scheduler, open: () => void) => unknown,
  kind: 'sync' | 'async' = 'sync',
) {
  const scheduler = Scheduler.create({ maxConcurrency: 1, ...policy });
  const [started, gate] = [makeCounter(), makeCounter()];
  const hold = () => (raise(started), awaitCount(gate, 1));
  const holder = createTask(kind === 'sync' ? hold : async () => hold(), { scheduler });
  awaitCount(started, 1);
  try {
    await use(scheduler, () => raise(gate));
  } finally {
    raise(gate);
    await holder;
    finish(scheduler);
  }
}

/** Starts work with the scheduler current, and gives it back unawaited. */
const under = <Result>(scheduler: Scheduler, start: () => Result) =>
  scheduler.run(() => [start()])[0];

describe('queuedTasks', () => {
  test('counts the tasks that wait, and not one that runs or a continuation that is not due', () =>
    whileHeld({}, async (scheduler, open) => {
      expect(scheduler.stats().queuedTasks).toBe(0);
      const tasks = [1, 2, 3].map((n) => createTask(() => n, { scheduler }).andThen((m) => -m));
      expect(scheduler.stats().queuedTasks).toBe(3);
      open();
      expect(await whenAll(tasks)).toEqual([-1, -2, -3]);
      expect(scheduler.stats().queuedTasks).toBe(0);
    }));

  test('counts async tasks that were posted to a busy host', () =>
    whileHeld(
      {},
      async (scheduler, open) => {
        const tasks = [1, 2].map((n) => createTask(async () => n, { scheduler }));
        expect(scheduler.stats().queuedTasks).toBe(2);
        open();
        await whenAll(tasks);
        expect(scheduler.stats().queuedTasks).toBe(0);
      },
      'async',
    ));

  test('leaves out a task that its waiter ran', async () => {
    const scheduler = Scheduler.create({ maxConcurrency: 1, maxContexts: 1 });
    const counts = await scheduler.runAsync(() => {
      const inner = createTask(() => 1);
      const before = scheduler.stats().queuedTasks;
      inner.get();
      return [before, scheduler.stats().queuedTasks];
    });
    finish(scheduler);
    expect([...counts, scheduler.stats().queuedTasks]).toEqual([1, 0, 0]);
  });

  test('leaves out a task that was canceled before it started, and does not time it', () =>
    whileHeld({}, async (scheduler, open) => {
      const source = new CancellationTokenSource();
      const canceled = createTask(() => 1, { scheduler, token: source.token });
      expect(scheduler.stats().queuedTasks).toBe(1);
      source.cancel();
      expect(await canceled.waitAsync()).toBe('canceled');
      expect(scheduler.stats().queuedTasks).toBe(0);
      open();
      await createTask(() => 2, { scheduler });
      const { queuedTasks, waitTime, runTime } = scheduler.stats();
      expect([queuedTasks, waitTime.count, runTime.count]).toEqual([0, 2, 2]);
    }));

  test('leaves out the tasks that were lost with their host', () => {
    const result = runScript(`
      const scheduler = require('@concrt/scheduler').Scheduler.create({ maxConcurrency: 1 });
      const barrier = ppl.sharedArray(Int32Array, 2);
      const [started, posted] = [barrier.subarray(0, 1), barrier.subarray(1)];
      const exit = async () => (meet(started), meet(posted), process.exit(1));
      const tasks = [ppl.createTask(exit, { scheduler })];
      meet(started);
      tasks.push(ppl.createTask(async () => 1, { scheduler }));
      console.log(scheduler.stats().queuedTasks);
      meet(posted);
      Promise.allSettled(tasks).then(() => console.log(scheduler.stats().queuedTasks));`);
    expect(result).toEqual(succeededWith('1\n0\n'));
  });
});

describe('waitTime and runTime', () => {
  test("are Node's histograms, and are empty at first", () => {
    const { waitTime, runTime } = withScheduler({}, (scheduler) => scheduler.stats());
    const sum = createHistogram();
    for (const histogram of [waitTime, runTime]) sum.add(histogram as typeof sum);
    expect(sum.count).toBe(0);
  });

  test('part the time in the queue from the time at work, in nanoseconds', () =>
    whileHeld({}, async (scheduler, open) => {
      const before = performance.now();
      const task = createTask(() => pause(60), { scheduler });
      pause(30);
      open();
      await task;
      const elapsed = (performance.now() - before) * MS;
      const { waitTime, runTime } = scheduler.stats();
      expect([waitTime.count, runTime.count]).toEqual([2, 2]);
      expect(waitTime.max).toBeGreaterThan(30 * MS * ROUNDING);
      expect(runTime.min).toBeGreaterThan(30 * MS * ROUNDING);
      expect(runTime.max).toBeGreaterThan(60 * MS * ROUNDING);
      expect(runTime.min * ROUNDING).toBeLessThan(elapsed - 30 * MS);
    }));

  test('an async body runs until it settles, and a failure counts too', async () => {
    const scheduler = Scheduler.create({ maxConcurrency: 1 });
    const failing = async () => {
      await waitAsync(40);
      throw new RangeError('late');
    };
    await expect(createTask(failing, { scheduler }).getAsync()).rejects.toThrow('late');
    finish(scheduler);
    expect(scheduler.stats().runTime.count).toBe(1);
    expect(scheduler.stats().runTime.min).toBeGreaterThan(40 * MS * ROUNDING);
  });

  test('have each task of every thread once, and a copy stays as it was read', async () => {
    const scheduler = Scheduler.create({ maxConcurrency: 4 });
    const early = scheduler.stats();
    expect(early.runTime.count).toBe(0);
    const fanOut = () => whenAll(Array.from({ length: 250 }, () => createTask(() => 0)));
    await whenAll([1, 2, 3, 4].map(() => createTask(fanOut, { scheduler })));
    finish(scheduler);
    const { queuedTasks, waitTime, runTime } = scheduler.stats();
    expect([queuedTasks, waitTime.count, runTime.count]).toEqual([0, 1004, 1004]);
    expect(early.runTime.count).toBe(0);
  });

  test('a histogram of trillions of samples has their count and their percentiles', () => {
    const histogram = histogramOf([
      [200, 3e12 + 1],
      [5 * MS, 1e12],
      [900 * MS, 7],
    ]);
    expect(histogram.count).toBe(4e12 + 8);
    expect(histogram.percentile(74)).toBe(200);
    expect(histogram.percentile(76) / (5 * MS)).toBeCloseTo(1, 1);
    expect(histogram.max / (900 * MS)).toBeCloseTo(1, 1);
  });
});

test('storeBytes rises by what queued tasks have captured', () =>
  whileHeld({}, (scheduler) => {
    const before = scheduler.stats().storeBytes;
    const bytes = new Uint8Array(2 ** 16);
    for (let i = 0; i < 256; i++) scheduler.scheduleTask(() => void bytes.at(i));
    const { storeBytes, storeCapacity } = scheduler.stats();
    expect(storeBytes - before).toBeGreaterThan(2 ** 23);
    expect(storeBytes).toBeLessThan(storeCapacity);
  }));

test('stats can still be compared, printed and returned from a task', async () => {
  const scheduler = Scheduler.create();
  const stats = scheduler.stats();
  expect(JSON.parse(JSON.stringify(stats))).toEqual(stats);
  const copy = await scheduler.runAsync(() => CurrentScheduler.get().stats());
  finish(scheduler);
  expect(Object.keys(copy)).toEqual(Object.keys(stats));
});

describe('maxQueuedTasks', () => {
  test('is Infinity unless given, also for a policy that has been through JSON', () => {
    const policyOf = (policy: SchedulerPolicy) => withScheduler(policy, (made) => made.policy);
    expect(policyOf({ maxQueuedTasks: 5 }).maxQueuedTasks).toBe(5);
    expect(policyOf({}).maxQueuedTasks).toBe(Infinity);
    expect(policyOf(JSON.parse(JSON.stringify(policyOf({}))))).toEqual(policyOf({}));
  });

  test.each([0, -1, 1.5, NaN, '3', 2 ** 31])('%p is refused', (maxQueuedTasks) => {
    expect(() => Scheduler.create({ maxQueuedTasks } as never)).toThrow(
      InvalidSchedulerPolicyValueError,
    );
  });

  test('refuses the task past it, says why, and accepts again once there is room', () =>
    whileHeld({ maxQueuedTasks: 2 }, async (scheduler, open) => {
      const start = () => createTask(() => 7, { scheduler });
      const tasks = [start(), start()];
      const error = thrownBy(start);
      expect(error).toBeInstanceOf(QueueFullError);
      expect(error.code).toBe('queue_full');
      expect(error.message).toMatch(/maxQueuedTasks \(2\).*raise maxQueuedTasks/);
      expect(scheduler.stats().queuedTasks).toBe(2);
      open();
      await whenAll(tasks);
      expect(await start()).toBe(7);
    }));

  test('every way to start new work is refused, and none of it runs', async () => {
    const runs = makeCounter();
    const work = () => (raise(runs), 0);
    await whileHeld({ maxQueuedTasks: 1 }, async (scheduler) => {
      scheduler.scheduleTask(() => {});
      const throwers = [
        () => createTask(async () => work()),
        () => CurrentScheduler.scheduleTask(work),
        () => scheduler.createScheduleGroup().scheduleTask(work),
      ];
      for (const start of throwers) expect(() => under(scheduler, start)).toThrow(QueueFullError);
      const rejecters: (() => Promise<unknown>)[] = [
        () => scheduler.runAsync(work),
        () => ppl.parallelForAsync(0, 2, work),
        () => ppl.parallelForEachAsync([1, 2], work),
        () => ppl.parallelTransformAsync([1, 2], work, { onProgress: () => {} }),
        () => ppl.parallelReduceAsync([1, 2], 0, work),
        () => ppl.parallelSortAsync([2, 1], work),
        () => ppl.parallelInvokeAsync(work, work),
        () => ppl.runWithCancellationTokenAsync(work, ppl.CancellationToken.none),
      ];
      for (const start of rejecters)
        await expect(under(scheduler, start)).rejects.toThrow(QueueFullError);
    });
    expect(runs[0]).toBe(0);
  });

  test('refuses before it copies the captures', () =>
    whileHeld({ maxQueuedTasks: 1 }, (scheduler) => {
      const immovable = new WeakMap();
      const start = () => createTask(() => immovable.has(start), { scheduler });
      expect(start).toThrow(ppl.CaptureError);
      scheduler.scheduleTask(() => {});
      expect(start).toThrow(QueueFullError);
    }));

  test('never refuses a continuation, a stage, a timer, an agent or a wait for a group', () =>
    whileHeld({ maxQueuedTasks: 1 }, async (scheduler, open) => {
      class Idler extends Agent {
        run() {}
      }
      scheduler.scheduleTask(() => {});
      const pending = under(scheduler, () => {
        const stage = new Transformer((n: number) => n + 1);
        const [timer, agent, group] = [new Timer(1, 4), new Idler(), new TaskGroup()];
        send(stage, 2);
        timer.start();
        agent.start();
        return [
          taskFromResult(0).andThen((n) => n + 1),
          taskFromResult(2).continueWith((task) => task.get()),
          receiveAsync(stage),
          receiveAsync(timer),
          Agent.waitAsync(agent),
          group.runAndWaitAsync(() => {}),
        ];
      });
      expect(scheduler.stats().queuedTasks).toBeGreaterThan(1);
      open();
      expect(await Promise.all(pending)).toEqual([1, 2, 3, 4, 'done', 'completed']);
    }));
});
