import { succeededWith } from '../../../../test/support/scripts';
import { serve } from '../../../../test/support/serving';

const ENDLESS = {
  loop: 'parallelForAsync(0, 1e15, () => void Atomics.store(started, 0, 1), { token })',
  recursion: `createTask(function fib(n = 90) {
    Atomics.store(started, 0, 1);
    return n < 2 ? n : ppl.parallelInvoke(() => fib(n - 1), () => fib(n - 2))[0];
  }, { token })`,
};

describe.each([1, 2, 4])('at concurrency %d', (concurrency) => {
  test.each([
    ['loop', 1],
    ['loop', concurrency + 1],
    ['recursion', 1],
  ])('small requests are served beside an endless %s, %d of them', (kind, count) => {
    const result = serve(
      `const [source, flags] = [new CancellationTokenSource(), Array.from({ length: ${count} }, counter)];
      const { token } = source;
      const long = flags.map((started) => nameOf(${ENDLESS[kind]}));
      await until(() => flags.every((started) => started[0] === 1));
      const small = Array.from({ length: 50 }, (_, i) => createTask(() => i));
      console.log((await Promise.all(small)).at(-1), await ppl.parallelReduceAsync([1, 2, 3], 0));
      source.cancel();
      console.log([...new Set(await Promise.all(long))]);`,
      concurrency,
    );
    expect(result).toEqual(succeededWith("49 6\n[ 'TaskCanceledError' ]\n"));
  });

  test('with every worker held, canceled work rejects and a Timer fires', () => {
    const result = serve(
      `const [started, gate] = [counter(), counter()];
      const hold = () => (Atomics.add(started, 0, 1), Atomics.wait(gate, 0, 0, 40000));
      const held = Array.from({ length: ${concurrency} }, () => createTask(hold));
      await until(() => started[0] === ${concurrency});
      const timed = new CancellationTokenSource();
      timed.cancelAfter(20);
      const names = await Promise.all([
        createTask(() => 1, { signal: AbortSignal.timeout(20) }).andThen(() => 2),
        createTask(async () => 1, { token: CancellationTokenSource.linked(timed.token).token }),
        parallelForAsync(0, 9, () => {}, { signal: AbortSignal.abort() }),
      ].map(nameOf));
      const timer = new agents.Timer(5, 'tick');
      timer.start();
      console.log([...new Set(names)], await agents.receiveAsync(timer), held.some((task) => task.isDone()));
      Atomics.store(gate, 0, 1);
      Atomics.notify(gate, 0);`,
      concurrency,
    );
    expect(result).toEqual(succeededWith("[ 'TaskCanceledError' ] tick false\n"));
  });
});

test('a loop whose helpers keep leaving runs each iteration once, and all its writes come back', () => {
  const result = serve(`
    const [runs, out, served] = [sharedArray(Int32Array, 3000), Array(3000).fill(0), counter()];
    const loop = parallelForAsync(0, 3000, (i) => {
      for (const end = performance.now() + 0.3; performance.now() < end; );
      while (i % 1000 === 999 && served[0] < 3) scheduler.wait(1);
      runs[i]++;
      out[i] = i;
    });
    let isOver = false;
    loop.finally(() => (isOver = true));
    while (!isOver) served[0] += await createTask(() => 1);
    console.log(runs.every((count) => count === 1), out.every((value, i) => value === i));`);
  expect(result).toEqual(succeededWith('true true\n'));
});

test.each([
  ['parallelForAsync', 'parallelForAsync(0, 1e15, step)'],
  ['one with onProgress', 'parallelForAsync(0, 1e15, step, { onProgress() {} })'],
  ['parallelInvokeAsync', 'ppl.parallelInvokeAsync(() => parallelFor(0, 1e15, step))'],
  ['runAsync', 'scheduler.CurrentScheduler.get().runAsync(() => parallelFor(0, 1e15, step))'],
])("a canceled task's twin stops before the task ends: %s", (_, twin) => {
  const result = serve(`
    const [source, steps] = [new CancellationTokenSource(), counter()];
    const step = () => void (Atomics.wait(steps, 0, Atomics.load(steps, 0), 5), Atomics.add(steps, 0, 1));
    const task = createTask(async () => void (await ${twin}), { token: source.token });
    await until(() => steps[0] > 0);
    source.cancel();
    const [status, before] = [await task.waitAsync(), Atomics.load(steps, 0)];
    await sleep(50);
    console.log(status, Atomics.load(steps, 0) - before);`);
  expect(result).toEqual(succeededWith('canceled 0\n'));
});
