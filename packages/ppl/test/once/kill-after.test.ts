import { succeededWith } from '../../../../test/support/scripts';
import { serve } from '../../../../test/support/serving';

describe.each([1, 2, 4])('at concurrency %d', (concurrency) => {
  test('runaway tasks on every core are ended, and the queue goes on', () => {
    const result = serve(
      `const [source, started] = [new CancellationTokenSource(), counter()];
      const runaway = () => (Atomics.add(started, 0, 1), /^(a+)+$/.test('a'.repeat(99) + '!'));
      const options = { token: source.token, killAfter: 10 };
      const runaways = Array.from({ length: ${concurrency} }, () => createTask(runaway, options));
      await until(() => started[0] === ${concurrency});
      const next = createTask(() => 7);
      source.cancel();
      console.log([...new Set(await Promise.all(runaways.map(nameOf)))], await next);
      console.log(await ppl.parallelReduceAsync([1, 2, 3], 0));`,
      concurrency,
    );
    expect(result).toEqual(succeededWith("[ 'TaskCanceledError' ] 7\n6\n"));
  });

  test('a twin is ended on each thread that runs it', () => {
    const result = serve(
      `const [stop, started, steps] = [new AbortController(), counter(), counter()];
      const loop = parallelForAsync(0, 99, () => {
        for (Atomics.add(started, 0, 1); ; ) Atomics.add(steps, 0, 1);
      }, { signal: stop.signal, killAfter: 0 });
      await until(() => started[0] === ${concurrency});
      stop.abort();
      console.log(await nameOf(loop));
      await sleep(100);
      const before = Atomics.load(steps, 0);
      console.log(await createTask(() => 7), Atomics.load(steps, 0) - before);`,
      concurrency,
    );
    expect(result).toEqual(succeededWith('TaskCanceledError\n7 0\n'));
  });
});

test('an async runaway takes none of the other async tasks with it', () => {
  const result = serve(
    `const [source, gate, started] = [new CancellationTokenSource(), new scheduler.Event(), counter()];
    const bystander = () => createTask(async () => (Atomics.add(started, 0, 1), gate.waitAsync()));
    const others = [bystander()];
    const runaway = createTask(async () => {
      Atomics.add(started, 0, 1);
      while (Atomics.load(started, 0) < 4) await sleep(1);
      for (Atomics.add(started, 0, 1); ; );
    }, { token: source.token, killAfter: 5 });
    others.push(bystander(), bystander());
    await until(() => started[0] === 5);
    source.cancel();
    console.log(await nameOf(runaway));
    gate.set();
    console.log(await Promise.all(others));`,
    1,
  );
  expect(result).toEqual(succeededWith('TaskCanceledError\n[ true, true, true ]\n'));
});

test('nor does one that never reaches an await', () => {
  const result = serve(
    `const [source, started] = [new CancellationTokenSource(), counter()];
    const runaway = createTask(async () => { for (started[0] = 1; ; ); }, { token: source.token, killAfter: 5 });
    await until(() => started[0] === 1);
    const other = createTask(async () => 7);
    source.cancel();
    console.log(await nameOf(runaway), await other);`,
    1,
  );
  expect(result).toEqual(succeededWith('TaskCanceledError 7\n'));
});

test('a promise that never settles, a twin inside, and a native call are all ended', () => {
  const result = serve(`
    const [source, started] = [new CancellationTokenSource(), counter()];
    const options = { token: source.token, killAfter: 5 };
    const begin = () => Atomics.add(started, 0, 1);
    const child = process.execPath;
    const tasks = [
      createTask(() => (begin(), new Promise(() => setInterval(() => {}, 1000))), options),
      createTask(async () => parallelForAsync(0, 1, () => { for (begin(); ; ); }), options),
      createTask(() => {
        const wait = 'while (!fs.existsSync("over")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)';
        begin();
        require('node:child_process').execFileSync(child, ['-e', wait], { timeout: 30000 });
      }, options),
    ];
    await until(() => started[0] === 3);
    source.cancel();
    console.log((await Promise.all(tasks.map(nameOf))).join(), await createTask(() => 7));
    fs.writeFileSync('over', '');`);
  expect(result).toEqual(succeededWith(`${Array(3).fill('TaskCanceledError').join()} 7\n`));
});

test('a task that stops in time keeps its thread, and its value', () => {
  const result = serve(
    `const [source, started] = [new CancellationTokenSource(), counter()];
    const task = createTask(() => {
      for (Atomics.add(started, 0, 1); !ppl.isTaskCancellationRequested(); );
      return threads.threadId;
    }, { token: source.token, killAfter: 3600000 });
    await until(() => started[0] === 1);
    source.cancel();
    console.log((await task) === (await createTask(() => threads.threadId)));`,
    1,
  );
  expect(result).toEqual(succeededWith('true\n'));
});

test('threads that are killed in shared structures leave them whole, and give their memory back', () => {
  const result = serve(`
    const [queue, data] = [new ppl.ConcurrentQueue(), new Uint8Array(3e6)];
    for (let round = 0; round < 12; round++) {
      const [source, started] = [new CancellationTokenSource(), counter()];
      const task = createTask(() => {
        for (Atomics.add(started, 0, 1 + data[0]); ; ) queue.push(1), queue.tryPop();
      }, { token: source.token, killAfter: 0 });
      await until(() => started[0] === 1);
      source.cancel();
      await nameOf(task);
    }
    while (!queue.empty()) queue.tryPop();
    queue.push(5);
    await until(() => stats().storeBytes < data.length);
    console.log([...queue]);`);
  expect(result).toEqual(succeededWith('[ 5 ]\n'));
});

test('killAfter must be a time, and needs a thread that can be ended', () => {
  const result = serve(`
    for (const call of [
      () => createTask(() => 1, { killAfter: -1 }),
      () => parallelForAsync(0, 1, () => {}, { killAfter: '1' }),
      () => parallelFor(0, 1, () => {}, { killAfter: 1 }),
    ]) console.log(await (async () => call())().catch((error) => error.name + /killAfter/.test(error.message)));`);
  expect(result).toEqual(succeededWith('RangeErrortrue\nTypeErrortrue\nTypeErrortrue\n'));
});
