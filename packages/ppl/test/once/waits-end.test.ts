import { succeededWith } from '../../../../test/support/scripts';
import { serve } from '../../../../test/support/serving';

describe('with an empty event loop', () => {
  test('a lock cycle under a twin is a DeadlockError, and the pool works afterwards', () => {
    const result = serve(`
      const [one, other, barrier] = [new scheduler.CriticalSection(), new scheduler.CriticalSection(), counter()];
      const take = (first, second) => first.withLock(() => (meet(barrier), second.withLock(() => 1)));
      console.log(await nameOf(ppl.parallelInvokeAsync(() => take(one, other), () => take(other, one))));
      console.log(await createTask(() => one.withLock(() => 7)));`);
    expect(result).toEqual(succeededWith('DeadlockError\n7\n'));
  });

  test('an await that nothing can end is a DeadlockError', () => {
    const result = serve(`
      const never = new scheduler.Event();
      console.log(await nameOf(never.waitAsync()), await nameOf(createTask(async () => never.waitAsync())));`);
    expect(result).toEqual(succeededWith('DeadlockError DeadlockError\n'));
  });

  test.each([
    ['a timer that does not hold it', 'setTimeout(() => event.set(), 700).unref();'],
    [
      "the thread pool's work",
      "require('node:crypto').pbkdf2('a', 'b', 2e6, 8, 'sha256', () => event.set());",
    ],
    [
      'cancelAfter',
      'const source = new CancellationTokenSource(); source.token.registerCallback(() => event.set()); source.cancelAfter(700);',
    ],
  ])('%s is no deadlock', (_, setLater) => {
    const result = serve(`
      const event = new scheduler.Event();
      const task = createTask(() => event.wait());
      ${setLater}
      console.log(await task);`);
    expect(result).toEqual(succeededWith('true\n'));
  });
});

test("a task's timer that does not hold its event loop is no deadlock", () => {
  const result = serve(`
    const { once } = require('node:events');
    console.log(createTask(async () => (await once(AbortSignal.timeout(300), 'abort'), 7)).get());`);
  expect(result).toEqual(succeededWith('7\n'));
});

test('cancelAfter does not hold a process whose agents are all waiting', () => {
  const result = serve(`
    const never = new scheduler.Event();
    createTask(() => never.wait());
    new CancellationTokenSource().cancelAfter(3600000);
    console.log(await createTask(() => 7));`);
  expect(result).toEqual(succeededWith('7\n'));
});

describe('a manager thread that cannot start', () => {
  const BREAK = `
    const { Worker } = threads;
    threads.Worker = class extends Worker {
      constructor(_, options) { super('throw new Error("no room")', { ...options, eval: true }); }
    };`;

  test.each([
    ['awaited', 'await createTask(() => 1)'],
    ['waited for', 'createTask(() => 1).get()'],
  ])('fails a task that is %s by name, and loops still run', (_, wait) => {
    const { stdout, stderr } = serve(`${BREAK}
      try { ${wait}; } catch (error) { console.log(error.name); }
      console.log(await nameOf((async () => createTask(() => 2))()), ppl.parallelReduce([1, 2, 3], 0));`);
    expect(stdout).toBe('SchedulerWorkerCreationError\nSchedulerWorkerCreationError 6\n');
    expect(stderr).toMatch(/manager thread failed/);
  });
});

test('the work of a manager that dies fails by name', () => {
  const { stdout } = serve(`
    let manager;
    process.on('worker', (thread) => (manager = thread));
    const started = counter();
    const tasks = [1, 2, 3].map(() => createTask(() => { for (started[0] = 1; ; ); }));
    await until(() => started[0] === 1);
    await manager.terminate();
    console.log([...new Set(await Promise.all(tasks.map(nameOf)))]);`);
  expect(stdout).toBe("[ 'WorkerLostError' ]\n");
});

test('a worker that dies holding the lock that the manager needs is a WorkerLostError', () => {
  const result = serve(`
    const source = new CancellationTokenSource();
    const task = createTask(() => {
      source.cancelAfter(20);
      // The first store of a yield is made under the pool's lock.
      Reflect.set(Reflect.get(globalThis, 'Atomics'), 'store', () => {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
        process.exit();
      });
      scheduler.wait(1);
    });
    console.log(await nameOf(task), await createTask(() => 7));`);
  expect(result).toEqual(succeededWith('WorkerLostError 7\n'));
});

describe.each([1, 2, 4])('at concurrency %d', (concurrency) => {
  test('forks nested deeper than any stack are a RangeError', () => {
    const result = serve(
      `const small = scheduler.Scheduler.create({ maxConcurrency: ${concurrency}, contextStackSize: 1024 });
      const depthOf = (n) => (n === 0 ? 0 : 1 + ppl.parallelInvoke(() => depthOf(n - 1), () => 0)[0]);
      const padded = (frames) => (frames === 0 ? depthOf(1e6) : padded(frames - 1) + 0);
      const names = new Set();
      for (let frames = 0; frames < 3; frames++)
        try { small.run(() => padded(frames)); } catch (error) { names.add(error.name); }
      console.log([...names], await small.runAsync(() => depthOf(20)));`,
      concurrency,
    );
    expect(result).toEqual(succeededWith("[ 'RangeError' ] 20\n"));
  });

  test('a call at any distance from the end of the stack works or throws RangeError', () => {
    const result = serve(
      `const work = () => { for (const end = performance.now() + 0.3; performance.now() < end; ); return 1; };
      const calls = [
        () => ppl.parallelInvoke(work, work).join() === '1,1',
        () => (parallelFor(0, 3, work), true),
        () => createTask(work).andThen((one) => one + 1).get() === 2,
        () => { const group = new ppl.TaskGroup(); group.run(work); group.run(work); return group.wait() === 'completed'; },
        () => { const source = new CancellationTokenSource(); const task = createTask(work, { token: source.token }); source.cancel(); return !!task.wait(); },
      ];
      const outcomes = new Set();
      for (const call of calls) {
        call();
        let left = 40;
        (function descend(depth) {
          try { descend(depth + 1); } catch {}
          if (left === 0 || depth % 3 !== 0) return;
          try { outcomes.add(call()); left--; } catch (error) { outcomes.add(error.name); }
        })(0);
      }
      console.log([...outcomes].sort(), await createTask(work));`,
      concurrency,
    );
    expect(result).toEqual(succeededWith("[ 'RangeError', true ] 1\n"));
  });
});
