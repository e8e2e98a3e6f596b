import { runProgram, succeededWith } from '../../../../test/support/scripts';
import { runAt } from '../support/programs';

describe.each([1, 2])('at concurrency %d', (concurrency) => {
  test('a pending await keeps the process alive, and an idle pool does not', () => {
    const result = runAt(
      concurrency,
      `
      const later = (action) => setTimeout(action, 60).unref();
      (async () => {
        const [event, lock] = [new Event(), new CriticalSection()];
        later(() => event.set());
        await event.waitAsync();
        lock.lock();
        later(() => lock.unlock());
        await lock.withLockAsync(() => {});
        await waitAsync(20);
        event.reset();
        later(() => event.set());
        await ppl.parallelForAsync(0, 2, () => event.wait());
        new CancellationTokenSource().cancelAfter(1e9);
        console.log('done');
      })();`,
    );
    expect(result).toEqual(succeededWith('done\n'));
  });

  test('the scheduler works alone, and its lightweight tasks finish before the exit', () => {
    const main = `
      import { createRequire } from 'node:module';
      import { CurrentScheduler, Event, SharedCell, wait } from '@concrt/scheduler';
      const [cell, done] = [new SharedCell(1), new Event()];
      CurrentScheduler.scheduleTask(() => { cell.update((n) => n + 1); done.set(); });
      done.wait();
      const loaded = Object.keys(createRequire(import.meta.url).cache);
      console.log(cell.value, loaded.some((file) => /[\\\\/]ppl[\\\\/]/.test(file)));
      CurrentScheduler.scheduleTask(() => { wait(100); console.log('late'); });
      CurrentScheduler.scheduleTask(() => new Event().wait());`;
    const env = { CONCRT_MAX_CONCURRENCY: String(concurrency) };
    expect(runProgram({ 'main.mjs': main }, { env })).toEqual(succeededWith('2 false\nlate\n'));
  });
});

test('a failing lightweight task is an unhandled rejection', () => {
  const failing = `CurrentScheduler.scheduleTask(() => { throw new URIError('nobody looks'); });`;
  const { status, stderr } = runAt(2, failing);
  expect([status, stderr]).toEqual([1, expect.stringContaining('URIError: nobody looks')]);
  const listener = `process.on('unhandledRejection', (error) => console.log(error instanceof URIError));`;
  expect(runAt(1, listener + failing)).toEqual(succeededWith('true\n'));
});

test('the default scheduler is made on first use, from the policy set before', () => {
  const result = runAt(
    2,
    `
    const code = (action) => attempt(action).split(':')[0];
    console.log(CurrentScheduler.id, CurrentScheduler.virtualProcessorCount, Context.id);
    console.log(code(() => CurrentScheduler.detach()), code(() => CurrentScheduler.registerShutdownEvent(new Event())));
    Scheduler.setDefaultPolicy({ maxContexts: 9 });
    Scheduler.resetDefaultPolicy();
    Scheduler.setDefaultPolicy({ maxConcurrency: 3 });
    console.log(CurrentScheduler.get().id, Scheduler.create().id, Scheduler.create().id);
    console.log(code(() => Scheduler.setDefaultPolicy({})), code(() => CurrentScheduler.get().release()));
    Scheduler.resetDefaultPolicy();
    console.log(CurrentScheduler.virtualProcessorCount, CurrentScheduler.policy.maxContexts);`,
  );
  expect(result).toEqual(
    succeededWith(
      '-1 -1 -1\nscheduler_not_attached scheduler_not_attached\n0 1 2\n' +
        'default_scheduler_exists invalid_operation\n3 128\n',
    ),
  );
});

test('a continuation runs even if its scheduler has shut down meanwhile', () => {
  const result = runAt(
    2,
    `
    const [scheduler, start] = [Scheduler.create(), new ppl.TaskCompletionEvent()];
    const task = ppl.createTask(start).andThen((n) => n + 1, { scheduler });
    scheduler.release();
    start.set(1);
    for (const end = Date.now() + 20000; !task.isDone() && Date.now() < end; ) wait(1);
    console.log(task.isDone() && task.get());
    if (!task.isDone()) process.exit(1);
    while (scheduler.stats().threads > 0) wait(1);`,
  );
  expect(result).toEqual(succeededWith('2\n'));
});

test('a million short-lived locks and events reuse their shared memory', () => {
  const result = runAt(
    2,
    `
    // A record's number is its place in the store, so the spread is the room that they took.
    let [lowest, highest] = [Infinity, 0];
    for (let i = 0; i < 500_000; i++) {
      const [lock, event] = [new CriticalSection(), new Event()];
      lock.withLock(() => event.set());
      lowest = Math.min(lowest, lock.record);
      highest = Math.max(highest, event.record);
    }
    // Or the figure would depend on how long ago the last collection was.
    require('node:v8').setFlagsFromString('--expose-gc');
    require('node:vm').runInNewContext('gc')();
    console.log((highest - lowest) * 4 < 8 * 2 ** 20, process.memoryUsage().heapUsed < 100 * 2 ** 20);`,
  );
  expect(result).toEqual(succeededWith('true true\n'));
});

test('a long-lived token does not keep the spent callbacks of tokens linked to it', () => {
  const result = runAt(
    2,
    `
    const shutdown = new CancellationTokenSource();
    const highWater = () => {
      for (let i = 0; i < 100_000; i++) {
        const request = new CancellationTokenSource();
        CancellationTokenSource.linked(shutdown.token, request.token).token.toSignal();
        request.cancel();
      }
      return Math.max(...Array.from({ length: 10_000 }, () => new SharedCell(0).record));
    };
    const before = highWater();
    console.log((highWater() - before) * 4 < 4 * 2 ** 20, shutdown.token.isCanceled());`,
  );
  expect(result).toEqual(succeededWith('true false\n'));
});
