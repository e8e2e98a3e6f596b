/** Chains and scans whose first item waits until another thread has had one. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parallel, parallelScan, parallelTransformAsync, sharedArray } from '@concrt/ppl';
import { Event } from '@concrt/scheduler';
import { makeCounter, meet, threadId } from '../../../../test/support/threads';

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const folder = mkdtempSync(join(tmpdir(), 'concrt-parts-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** The caller's first call returns only once another thread has made one. */
function spreader() {
  const [caller, elsewhere] = [threadId(), new Event()];
  return () => {
    if (threadId() !== caller) elsewhere.set();
    else if (!elsewhere.wait(20_000)) throw new Error('No other thread took part.');
    return threadId();
  };
}

test.each(['list', 'range', 'generator', 'file'])(
  'the stages of an item of a %s run on one thread',
  (kind) => {
    const path = join(folder, 'numbers.txt');
    writeFileSync(path, range(30).join('\n'));
    const sources = {
      list: parallel(range(30)),
      range: parallel.range(0, 30),
      generator: parallel(range(30).values()),
      file: parallel.lines(path).map(Number),
    };
    const spread = spreader();
    const results = sources[kind]
      .map((n) => ({ n, thread: spread(), unsendable: new WeakMap() }))
      .filter(({ thread }) => thread === threadId())
      .flatMap(({ n, thread }) => [[n, thread]])
      .toArray();
    expect(results.map(([n]) => n)).toEqual(range(30));
    expect(new Set(results.map(([, thread]) => thread)).size).toBeGreaterThan(1);
  },
);

test('a search gives the first item, though another thread has found a later one', () => {
  const spread = spreader();
  expect(parallel.range(0, 1000).find(() => spread() >= 0)).toBe(0);
});

test('a scan is shared', () => {
  const spread = spreader();
  const items = sharedArray(Int32Array, range(1000));
  parallelScan(items, 0, (a, b) => (spread(), a + b), { into: items });
  expect([...items]).toEqual(range(1000).map((n) => (n * (n + 1)) / 2));
});

test('async bodies and the batches of a stream run on several threads at once', async () => {
  const barriers = [makeCounter(), makeCounter()];
  const ofBodies = await parallelTransformAsync([0, 1], async () => meet(barriers[0]));
  const stream = (async function* () {
    yield* [0, 1];
  })();
  const ofBatches = await parallel(stream)
    .map(() => meet(barriers[1]))
    .toArrayAsync();
  expect([new Set(ofBodies).size, new Set(ofBatches).size]).toEqual([2, 2]);
});
