import { succeededWith } from '../../../../test/support/scripts';
import { serve } from '../../../../test/support/serving';

const MEGABYTE = 2 ** 20;

/** Waits for the store to hold less than so many megabytes, collecting garbage meanwhile. */
const fallsBelow = (megabytes: number) =>
  `await until(() => (gc(), stats().storeBytes < ${megabytes * MEGABYTE}));`;

test.each([
  ['awaited', 'await createTask(big).andThen((all) => all.length)'],
  ['waited for', 'createTask(big).get().length'],
  ['awaited', 'await createTask(() => sharedArray(Uint8Array, 3e6)).then((all) => all.length)'],
])(
  'dead results do not pile up when tasks are %s, with no forced collection in a server: %s',
  (how, call) => {
    const result = serve(`
    const { PerformanceObserver, constants } = require('node:perf_hooks');
    let [most, forced] = [0, 0];
    new PerformanceObserver((list) => {
      for (const { detail } of list.getEntries()) forced += detail.flags & constants.NODE_PERFORMANCE_GC_FLAGS_FORCED;
    }).observe({ entryTypes: ['gc'] });
    const big = () => new Uint8Array(3e6);
    for (let i = 0; i < 200; i++) {
      if ((${call}) !== 3e6) throw new Error('wrong');
      most = Math.max(most, stats().storeBytes);
    }
    for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
    console.log(most < ${400 * MEGABYTE}, forced > 0);`);
    expect(result).toEqual(succeededWith(`true ${how !== 'awaited'}\n`));
  },
);

test('beside a large heap, short-lived shared arrays are freed without a full collection', () => {
  const result = serve(
    `
    const { PerformanceObserver, constants } = require('node:perf_hooks');
    const cache = Array.from({ length: 40 }, () => new Array(500_000).fill(0.5));
    const [kept, queue] = [sharedArray(Int32Array, 500_000), new ppl.ConcurrentQueue()];
    queue.push(kept);
    await parallelForAsync(0, 2, (i) => (kept[i] = 1));
    gc();
    await new Promise(setImmediate);
    let [most, full] = [0, 0];
    new PerformanceObserver((list) => {
      for (const { detail } of list.getEntries()) full += detail.kind === constants.NODE_PERFORMANCE_GC_MAJOR;
    }).observe({ entryTypes: ['gc'] });
    const first = sharedArray(Int32Array, 500_000);
    for (let request = 0; request < 500; request++) {
      const out = request % 499 === 0 ? first : sharedArray(Int32Array, 1_000_000);
      await parallelForAsync(0, 2, (i) => (out[i] += request + 1));
      if (out[1] !== (request === 499 ? 501 : request + 1)) throw new Error('wrong');
      most = Math.max(most, process.memoryUsage().arrayBuffers);
    }
    console.log(cache.length, most < ${600 * MEGABYTE}, full <= 2, queue.tryPop().buffer === kept.buffer);`,
    2,
    ['--expose-gc'],
  );
  expect(result).toEqual(succeededWith('40 true true true\n'));
});

test('any size can follow any other, in the same memory', () => {
  const result = serve(`
    const buffer = new agents.UnboundedBuffer();
    let highest = 0;
    for (const size of [500, 3000, 9000, 70000, 1e6, 900]) {
      const message = new Uint8Array(size);
      while (stats().storeBytes < ${16 * MEGABYTE}) for (let i = 0; i < 1e5 / size; i++) agents.send(buffer, message);
      highest = Math.max(highest, new scheduler.SharedCell(new Uint8Array(size)).record);
      while (agents.tryReceive(buffer));
      if (stats().storeBytes > ${4 * MEGABYTE}) throw new Error('kept ' + size);
    }
    console.log(4 * (highest - new scheduler.Event().record) < ${24 * MEGABYTE});`);
  expect(result).toEqual(succeededWith('true\n'));
});

test('tasks in flight end while the store is full, with their value or a named error', () => {
  const result = serve(`
    const [started, gate] = [counter(), counter()];
    const hold = (then) => createTask(() => (Atomics.add(started, 0, 1), Atomics.wait(gate, 0, 0), then()));
    const [small, large] = [hold(() => ({ answer: 42 })), hold(() => { throw new Error('x'.repeat(1e6)); })];
    const tasks = [small.andThen(({ answer }) => answer), ppl.whenAll([small]), large];
    await until(() => started[0] === 2);
    const backlog = new agents.UnboundedBuffer();
    for (const size of [4e6, 9000, 1])
      try { for (const message = new Uint8Array(size); ; ) agents.send(backlog, message); } catch {}
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
    console.log(await tasks[0], await tasks[1], await nameOf(tasks[2]));
    while (agents.tryReceive(backlog));
    console.log((await createTask(() => new Uint8Array(1e5))).length);`);
  expect(result).toEqual(
    succeededWith('42 [ { answer: 42 } ] SchedulerResourceAllocationError\n100000\n'),
  );
});

test('what only refers to itself is freed, and what is still held is not', () => {
  const result = serve(
    `const data = new Uint8Array(1e6);
    const [shutdown, forEver] = [new CancellationTokenSource(), createTask(new ppl.TaskCompletionEvent())];
    function ring() {
      const [one, other] = [new agents.UnboundedBuffer(), new agents.BoundedBuffer(1)];
      one.linkTarget(other);
      agents.send(one, 0);
      agents.send(one, { data, one });
      return other;
    }
    const kept = ring();
    for (let i = 0; i < 40; i++) {
      ring();
      createTask(new ppl.TaskCompletionEvent()).andThen(() => data.length);
      const cell = new scheduler.SharedCell(0);
      cell.value = { cell, data };
      const [first, second] = [new agents.UnboundedBuffer(), new agents.UnboundedBuffer({ filter: () => false })];
      first.linkTarget(second);
      second.linkTarget(first);
      agents.send(first, data);
      await ppl.whenAny([forEver, ppl.taskFromResult(data)]);
    }
    ${fallsBelow(12)}
    console.log(agents.receive(kept), agents.receive(kept).data.length, forEver.isDone());`,
    2,
    ['--expose-gc'],
  );
  expect(result).toEqual(succeededWith('0 1000000 false\n'));
});

test('threads can walk a cycle while others are collected', () => {
  const result = serve(
    `const [stop, waste] = [counter(), new Uint8Array(4e6)];
    const walkers = [1, 2].map(() => createTask(() => {
      let cell = (() => {
        const cells = [0, 1, 2].map(() => new scheduler.SharedCell(0));
        cells.forEach((each, place) => (each.value = { place, next: cells[(place + 1) % 3] }));
        return cells[0];
      })();
      for (let step = 0; Atomics.load(stop, 0) === 0 || step < 9; step++) {
        const { place, next } = cell.value;
        if (place !== step % 3) return 'lost';
        cell = next;
        if (step % 50 === 0) new scheduler.SharedCell(waste);
      }
      return 'whole';
    }));
    for (let i = 0; i < 300; i++) {
      const cell = new scheduler.SharedCell(0);
      cell.value = { cell, waste };
      await sleep(1);
    }
    stop[0] = 1;
    console.log(await Promise.all(walkers));`,
    2,
  );
  expect(result).toEqual(succeededWith("[ 'whole', 'whole' ]\n"));
});

test('a chain of linked tokens takes room in step with its length, and cancels in order', () => {
  const result = serve(`
    const [first, heard] = [new CancellationTokenSource(), []];
    let { token } = first;
    for (let i = 0; i < 20000; i++) {
      token = CancellationTokenSource.linked(token).token;
      if (i % 5000 === 0) token.registerCallback(() => heard.push(i));
    }
    first.token.registerCallback(() => heard.push('last'));
    console.log(stats().storeBytes < ${8 * MEGABYTE}, token.isCanceled());
    first.cancel();
    console.log(heard.join(), token.isCanceled());`);
  expect(result).toEqual(succeededWith('true false\n0,5000,10000,15000,last true\n'));
});

test('collections work under --expose-gc-as', () => {
  const code = `for (let i = 0; i < 60; i++) new scheduler.SharedCell(new Uint8Array(4e6));
    console.log(stats().storeBytes < ${200 * MEGABYTE}, typeof x, typeof gc);`;
  expect(serve(code, 2, ['--expose-gc-as=x'])).toEqual(succeededWith('true function undefined\n'));
});
