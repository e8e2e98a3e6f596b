/** Async sources, async bodies and `for await`. */
import { stat } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import {
  CaptureWriteError,
  TaskCanceledError,
  createTask,
  parallel,
  parallelFor,
  parallelForAsync,
  parallelForEach,
  parallelForEachAsync,
  parallelTransform,
  parallelTransformAsync,
  sharedArray,
} from '@concrt/ppl';
import { Event } from '@concrt/scheduler';
import { makeCounter, threadId } from '../../../test/support/threads';

const PATIENCE_MS = 20_000;
const range = (count: number) => Array.from({ length: count }, (_, index) => index);

function endless() {
  const state = { read: 0, isClosed: false };
  async function* naturals() {
    try {
      for (;;) yield state.read++;
    } finally {
      state.isClosed = true;
    }
  }
  return { state, source: naturals() };
}

describe('a stream', () => {
  test('goes in, and stream.pipeline takes the results in order', async () => {
    const written: string[] = [];
    await pipeline(
      Readable.from(range(3000)),
      (source) =>
        parallel(source)
          .filter((n) => n % 3 === 0)
          .map((n) => `${n}`),
      new Writable({ write: (chunk, _, done) => done(void written.push(`${chunk}`)) }),
    );
    expect(written).toEqual(range(1000).map((n) => `${3 * n}`));
  });

  test('of readline loses no line', async () => {
    const seen = sharedArray(Int32Array, 3);
    const lines = createInterface(Readable.from(['7\n8', '\n9']));
    await parallelForEachAsync(lines, (line, index) => (seen[index] = Number(line)));
    expect([...seen]).toEqual([7, 8, 9]);
  });

  test('that is slow has each item handed on before the next comes', async () => {
    const input = new PassThrough({ objectMode: true });
    const results: number[] = [];
    // The burst makes the batches large.
    for (const n of range(2000)) input.write(n);
    for await (const n of parallel(input).map((x: number) => x)) {
      results.push(n);
      if (n >= 1999) void (n < 2005 ? input.write(n + 1) : input.end());
    }
    expect(results).toEqual(range(2006));
  });

  test('is read only a bounded way ahead of a slow consumer, and is closed by a break', async () => {
    const { state, source } = endless();
    const calls = makeCounter();
    for await (const n of parallel(source).map((x) => (Atomics.add(calls, 0, 1), x))) {
      await sleep(n < 20 ? 10 : 100);
      if (n === 20) break;
    }
    const atTheEnd = calls[0];
    expect(state).toEqual({ read: expect.any(Number), isClosed: true });
    expect(state.read).toBeLessThan(2000);
    expect(await createTask(() => calls[0])).toBe(atTheEnd);
  });

  test('gives all that came before a throw, of a function or of its own', async () => {
    async function* failing() {
      yield* range(100);
      throw new RangeError('source');
    }
    const checked = (n) => (n < 100 ? n : Promise.reject(new RangeError('function')));
    const { state, source } = endless();
    for (const [chain, message] of [
      [parallel(failing()), 'source'],
      [parallel(failing(), { ordered: false }), 'source'],
      [parallel(source).map(checked), 'function'],
    ] as const) {
      const results: number[] = [];
      const consume = async () => {
        for await (const n of chain) results.push(n);
      };
      await expect(consume()).rejects.toEqual(new RangeError(message));
      expect(results.sort((a, b) => a - b)).toEqual(range(100));
    }
    expect(state.isClosed).toBe(true);
  });

  test.each(['signal', 'throw', 'return'])('that has stalled is destroyed by a %s', async (how) => {
    const [input, controller] = [new PassThrough({ objectMode: true }), new AbortController()];
    const chain = parallel(input, { signal: controller.signal }).map((text) => JSON.parse(text));
    const results = chain[Symbol.asyncIterator]();
    input.write('1');
    expect((await results.next()).value).toBe(1);
    const pending = results.next();
    await nextTurn();
    if (how === 'signal') controller.abort();
    if (how === 'throw') input.write('{');
    if (how === 'return') await results.return!();
    const ending = await pending.catch((error) => error.name);
    expect(ending).toEqual(
      { signal: 'TaskCanceledError', throw: 'SyntaxError', return: { done: true } }[how],
    );
    expect(input.destroyed).toBe(true);
  });

  test('with ordered false does not wait for a slow item', async () => {
    const gate = new Event();
    const chain = parallel([0, 1], { ordered: false }).map(async (n) =>
      n === 0 ? `${await gate.waitAsync(PATIENCE_MS)}` : 'quick',
    );
    const results: string[] = [];
    for await (const result of chain) {
      results.push(result);
      gate.set();
    }
    expect(results).toEqual(['quick', 'true']);
  });
});

describe('async bodies', () => {
  test('run on workers, with their indices, and their results keep the order', async () => {
    const items = range(40).map((id) => ({ id }));
    const results = await parallelTransformAsync(items, async (item, index) => {
      await sleep(index % 3);
      return { item, index, thread: threadId() };
    });
    expect(results.every(({ item, index }, at) => item === items[at] && index === at)).toBe(true);
    expect(results.map(({ thread }) => thread)).not.toContain(threadId());
    const into = new Float64Array(2);
    expect(
      await parallelTransformAsync([1, 2], [30, 40], async (a, b, i) => a + b + i, { into }),
    ).toBe(into);
    expect([...into]).toEqual([31, 43]);
  });

  test.each([1, 3, 70])('are in flight %d at once, and no more', async (concurrency) => {
    const [counts, full] = [sharedArray(Int32Array, 2), new Event()];
    async function body() {
      const inFlight = Atomics.add(counts, 0, 1) + 1;
      if (inFlight === concurrency) full.set();
      if (inFlight > concurrency || !(await full.waitAsync(PATIENCE_MS))) Atomics.add(counts, 1, 1);
      await nextTurn();
      Atomics.sub(counts, 0, 1);
    }
    await parallelForAsync(0, 2 * concurrency + 5, body, { concurrency });
    expect([...counts]).toEqual([0, 0]);
  });

  test.each([50, 140_000])('have their writes to %d numbers applied', async (length) => {
    const out = new Array(length).fill(0);
    await parallelForAsync(10, 50, 2, async (i) => {
      await nextTurn();
      out[i] = i;
    });
    expect(out.filter((value) => value > 0)).toEqual(range(20).map((n) => 10 + 2 * n));
  });

  test('that write to one place get an error', async () => {
    const [bins, arrived, both] = [[0], makeCounter(), new Event()];
    const loop = parallelForEachAsync([0, 0], async (bin) => {
      if (Atomics.add(arrived, 0, 1) === 1) both.set();
      await both.waitAsync(PATIENCE_MS);
      bins[bin]++;
    });
    await expect(loop).rejects.toThrow(CaptureWriteError);
  });

  test('need not be declared async, if the source shows the promise', async () => {
    const later = async (n) => n;
    const service = { load: (n) => later(n) };
    for (const body of [
      (n) => service.load(n),
      (n) => sleep(1, n),
      (n) => stat('.').then(() => n),
      (n) => (n > 1 ? new Promise((resolve) => resolve(n)) : n),
    ])
      expect(await parallelTransformAsync([1, 2], body)).toEqual([1, 2]);
    const hidden = (n) => [Promise.resolve(n)][0];
    await expect(parallelTransformAsync([1], hidden)).rejects.toThrow(/Declare it async/);
  });

  test.each(['throw', 'signal'])('have all ended when a %s ends the loop', async (how) => {
    const [running, { state, source }] = [makeCounter(), endless()];
    const controller = new AbortController();
    async function body(n) {
      Atomics.add(running, 0, 1);
      await sleep(1);
      Atomics.sub(running, 0, 1);
      if (n === 9 && how === 'throw') throw new RangeError('nine');
    }
    const onProgress = () => how === 'signal' && controller.abort();
    await expect(
      parallelForEachAsync(source, body, { signal: controller.signal, onProgress }),
    ).rejects.toThrow(how === 'throw' ? 'nine' : TaskCanceledError);
    expect([running[0], state.isClosed]).toEqual([0, true]);
  });

  test('are refused by the blocking forms, which name their twins', () => {
    const body = (async () => {}) as never;
    expect(() => parallelFor(0, 1, body)).toThrow(/Await parallelForAsync instead/);
    expect(() => parallelForEach([1], body)).toThrow(/Await parallelForEachAsync instead/);
    expect(() => parallelTransform([1], body)).toThrow(/Await parallelTransformAsync instead/);
    expect(() => parallelForEach(endless().source as never, () => {})).toThrow(
      /cannot read an async iterable or a stream. Await parallelForEachAsync/,
    );
  });
});

describe('a source that gives one object again', () => {
  const REFILLS = {
    array:
      (list = [0]) =>
      (n) => ((list[0] = n), list),
    'nested object':
      (state = { board: [0] }) =>
      (n) => ((state.board[0] = n), state),
    buffer:
      (bytes = Buffer.alloc(8)) =>
      (n) =>
        bytes.fill(n).subarray(0, 4),
  };

  test.each(Object.keys(REFILLS))('is refused and closed if it refills its %s', async (kind) => {
    let closed = 0;
    function* source() {
      const refill = REFILLS[kind]();
      try {
        for (let n = 1; n < 50; n++) yield refill(n);
      } finally {
        closed++;
      }
    }
    const refusal = /changed an item and gave it again/;
    expect(() => parallel(source()).find(() => true)).toThrow(refusal);
    expect(() => parallelForEach(source(), () => {}, { onProgress() {} })).toThrow(refusal);
    await expect(parallel(source()).countAsync()).rejects.toThrow(refusal);
    expect(closed).toBe(3);
  });

  test('is read if that is unchanged, as are windows that overlap', async () => {
    const bytes = Uint8Array.from(range(50));
    function* source() {
      for (let n = 0; n < 40; n++) yield* [bytes, bytes, bytes.subarray(n, n + 9)];
    }
    const firsts = () => parallel(source()).map((view) => view[0]);
    expect([firsts().sum(), await firsts().sumAsync()]).toEqual([780, 780]);
  });
});

test('flatMap flattens a chain or a stream that an async function gives, and else says to', async () => {
  const sizes = parallel([2, 3]);
  expect(await sizes.flatMap(async (n) => parallel.range(0, n)).toArrayAsync()).toEqual([
    0, 1, 0, 1, 2,
  ]);
  expect(await sizes.flatMap(async (n) => Readable.from(range(n))).countAsync()).toBe(5);
  await expect(sizes.flatMap((n) => parallel.range(0, n)).countAsync()).rejects.toThrow(
    /gave a chain, a stream or another async iterable\. Declare the function async/,
  );
});

test.each([range(500), Float64Array.from(range(500))].map((list) => [list.constructor.name, list]))(
  'an async chain has the items that its %s had at the call',
  async (_, list) => {
    const items = (list as number[]).slice();
    const sum = parallel(items)
      .map(async (n) => n)
      .sumAsync();
    items.fill(0);
    expect(await sum).toBe(124_750);
  },
);
