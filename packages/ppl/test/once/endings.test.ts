import { runScript, succeededWith } from '../../../../test/support/scripts';

test.each(['1', '2', '4'])(
  'a search over 10^12 indices ends at its hit, on %s',
  (CONCRT_MAX_CONCURRENCY) => {
    const script = `
    const [group, found] = [new ppl.TaskGroup(), new ppl.SharedCell(-1)];
    const status = group.runAndWait(() => ppl.parallelFor(0, 1e12, (i) => {
      if (i === 123456) { found.value = i; group.cancel(); }
    }));
    console.log(status, found.value);`;
    expect(runScript(script, { env: { CONCRT_MAX_CONCURRENCY } })).toEqual(
      succeededWith('canceled 123456\n'),
    );
  },
);

test.each(['1', '2'])(
  'a task starts though its creator neither waits nor yields, on %s',
  (CONCRT_MAX_CONCURRENCY) => {
    const script = `
    const barrier = ppl.sharedArray(Int32Array, 1);
    ppl.createTask(() => meet(barrier)).andThen(() => console.log('continued'));
    meet(barrier);`;
    expect(runScript(script, { env: { CONCRT_MAX_CONCURRENCY } })).toEqual(
      succeededWith('continued\n'),
    );
  },
);

const FAILING = `const failing = (message) => ppl.createTask(() => { throw new Error(message); });`;

test('a failure that nobody observes ends the process', () => {
  const { status, stderr } = runScript(`${FAILING} failing('Nobody looked.');`);
  expect([status, stderr]).toEqual([1, expect.stringContaining('Nobody looked.')]);
});

test('each unobserved failure is reported once, and no other', () => {
  const script = `${FAILING}
    const reported = [];
    process.on('unhandledRejection', (error) => reported.push(error.message));
    process.on('exit', () => console.log(reported.sort().join()));
    const observe = (task) => { try { task.get(); } catch {} };
    failing('chained').andThen(() => 1).andThen(() => 2);
    failing('ignored').continueWith(() => 1);
    observe(failing('seen down the chain').andThen(() => 1));
    failing('seen by a continuation').continueWith(observe);
    failing('awaited').catch(() => {});
    observe(ppl.whenAll([ppl.taskFromException(new Error('picked')), failing('unpicked')]));
    ppl.createTask(() => ppl.cancelCurrentTask());`;
  expect(runScript(script)).toEqual(succeededWith('chained,ignored,unpicked\n'));
});

test.each(['() => process.exit(3)', 'async () => { await 0; process.exit(3); }'])(
  'a lost worker fails its task, and the continuations go on: %s',
  (body) => {
    const script = `
    const lost = ppl.createTask(${body});
    const codeOf = (task) => { try { task.get(); } catch (error) { return error.code; } };
    console.log(codeOf(lost.andThen(() => 1)), lost.continueWith(codeOf).get());`;
    expect(runScript(script)).toEqual(succeededWith('worker_lost worker_lost\n'));
  },
);

test('a wait for an event that nobody can set is a deadlock', () => {
  const script = `
    try { ppl.createTask(new ppl.TaskCompletionEvent()).get(); } catch (error) { console.log(error.code); }`;
  expect(runScript(script)).toEqual(succeededWith('deadlock\n'));
});

test('more tasks wait for tasks than there can be threads', () => {
  const script = `
    const fib = (n) => {
      if (n < 2) return n;
      const [a, b] = [ppl.createTask(() => fib(n - 1)), ppl.createTask(() => fib(n - 2))];
      return a.get() + b.get();
    };
    console.log(fib(13));`;
  expect(runScript(script)).toEqual(succeededWith('233\n'));
});

test('a promise from a body that a waiter ran inline is refused, with the cure', () => {
  const script = `
    const scheduler = require('@concrt/scheduler').Scheduler.create({ maxConcurrency: 1 });
    const nest = (depth) => ppl.createTask(() => (depth ? nest(depth - 1) : Promise.resolve())).get();
    try { scheduler.run(() => nest(6)); } catch (error) { console.log(error.message); }`;
  expect(runScript(script).stdout).toContain('Declare the body async.');
});

test('a task that wakes inside an endless loop gets a processor, and can cancel it', () => {
  const script = `
    const { wait } = require('@concrt/scheduler');
    const group = new ppl.TaskGroup();
    const search = (n) => { if (n === 1234) { wait(200); group.cancel(); } else Math.sin(Date.now()); };
    console.log(group.runAndWait(() => ppl.parallelFor(0, 2 ** 30, search)));`;
  expect(runScript(script)).toEqual(succeededWith('canceled\n'));
});

test('two lightweight tasks that yield take turns on one processor', () => {
  const script = `
    const { Context, Scheduler } = require('@concrt/scheduler');
    const scheduler = Scheduler.create({ maxConcurrency: 1 });
    scheduler.scheduleTask(() => {
      for (const task of [0, 1]) {
        scheduler.scheduleTask(() => { console.log(task); Context.yield(); console.log('again'); });
      }
    });`;
  expect(runScript(script)).toEqual(succeededWith('0\n1\nagain\nagain\n'));
});
