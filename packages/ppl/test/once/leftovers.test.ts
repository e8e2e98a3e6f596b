import { succeededWith } from '../../../../test/support/scripts';
import { serve } from '../../../../test/support/serving';

const REPORT = "process.on('exit', () => console.log(fs.readFileSync('left', 'utf8')));";
const WRITE = "fs.writeFile('left', 'written', () => {})";

describe.each([
  ['a stolen fork', (body: string) => `elsewhere(() => void ${body});`],
  ['a task', (body: string) => `await createTask(() => void ${body});`],
  ['an async task', (body: string) => `await createTask(async () => void ${body});`],
])('what %s leaves behind', (_, run) => {
  test('runs before the process ends, through every kind of callback', () => {
    const chain = `queueMicrotask(() => setTimeout(() => require('node:crypto').pbkdf2('a', 'b', 2e5, 8, 'sha256',
      async () => (await createTask(() => scheduler.wait(30)), ${WRITE})), 30))`;
    expect(serve(REPORT + run(chain))).toEqual(succeededWith('written\n'));
  });

  test('is reported if it rejects', () => {
    const { status, stderr } = serve(run("Promise.reject(new EvalError('floating'))"));
    expect([status, stderr]).toEqual([1, expect.stringContaining('EvalError: floating')]);
  });
});

test('a callback that throws is reported, and the worker goes on', () => {
  const result = serve(
    `const heard = new Promise((resolve) => process.once('unhandledRejection', resolve));
    const first = await createTask(() => (setTimeout(() => null.x, 10), threads.threadId));
    console.log((await heard).name, first === (await createTask(() => threads.threadId)));`,
    1,
  );
  expect(result).toEqual(succeededWith('TypeError true\n'));
});

test('a timer that will set an event is no deadlock, and a callback may run a loop', () => {
  const result = serve(`
    const [event, sum] = [new scheduler.Event(), counter()];
    elsewhere(() => void setTimeout(() => {
      parallelFor(0, 100, (i) => void Atomics.add(sum, 0, i));
      event.set();
    }, 100));
    console.log(event.wait(), sum[0], elsewhere(() => 7));`);
  expect(result).toEqual(succeededWith('true 4950 7\n'));
});

test('an interval is reported and does not hold the process; that of a set-up is neither', () => {
  const interval = '() => void setInterval(() => {}, 50)';
  expect(serve(`await createTask(${interval});`)).toEqual({
    ...succeededWith(''),
    stderr: expect.stringMatching(/^concrt: finished work left something open.*Interval/),
  });
  const setUp = `ppl.everywhere(() => threads.isMainThread || (${interval})()); await createTask(() => 1);`;
  expect(serve(setUp)).toEqual(succeededWith(''));
});

test("a spare worker retires though a set-up's interval holds its event loop", () => {
  const result = serve(`
    ppl.everywhere(() => threads.isMainThread || void setInterval(() => {}, 50));
    const barrier = counter();
    await Promise.all([1, 2].map(() => createTask(() => meet(barrier))));
    await until(() => stats().threads === 1);
    console.log(stats().peakThreads);`);
  expect(result).toEqual(succeededWith('2\n'));
});

test('a timer on a worker that then blocks for good is reported', () => {
  const code = `const never = new scheduler.Event();
    await createTask(() => void setTimeout(() => {}, 1e6));
    createTask(() => never.wait());`;
  expect(serve(code, 1)).toEqual({
    ...succeededWith(''),
    stderr: expect.stringMatching(/^concrt: finished work left a timer or callback/),
  });
});

test('a scheduler ends after its leftovers, and the program hears beforeExit once', () => {
  const result = serve(`
    process.on('beforeExit', () => console.log('beforeExit'));
    const [own, ended] = [scheduler.Scheduler.create({ maxConcurrency: 1 }), new scheduler.Event()];
    own.registerShutdownEvent(ended);
    await own.runAsync(() => void setTimeout(() => ${WRITE}, 50));
    own.release();
    await ended.waitAsync();
    console.log(fs.readFileSync('left', 'utf8'), elsewhere(() => 7));`);
  expect(result).toEqual(succeededWith('written 7\nbeforeExit\n'));
});
