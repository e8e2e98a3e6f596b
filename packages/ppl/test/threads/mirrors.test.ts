import { createTask, parallelFor, parallelTransform } from '@concrt/ppl';
import { makeCounter, meet } from '../../../../test/support/threads';

/** The least that gets a mirror. */
const BYTES = 2 ** 22;
const large = () => Buffer.alloc(BYTES, 'a,b\n');

/** The results of two iterations, which run on two threads. */
function onBoth<Result>(body: (index: number) => Result): Result[] {
  const barrier = makeCounter();
  const outcomes: [number, Result][] = [];
  parallelFor(0, 2, (index) => void (outcomes[index] = [meet(barrier), body(index)]));
  expect(outcomes[0][0]).not.toBe(outcomes[1][0]);
  return outcomes.map(([, result]) => result);
}

function sum(bytes: Uint8Array, count: number): number {
  return count === 0 ? 0 : bytes[count - 1] + sum(bytes, count - 1);
}

test('work that only reads a large buffer sees what it holds at each call', () => {
  const data = large();
  const floats = new Float64Array(data.buffer, 16, 2);
  for (const text of ['x,y\n', 'x,y\n', 'x,y\n', 'p,q\n']) {
    data.write(text, 4);
    floats[1] = text.charCodeAt(0) / 2;
    const read = () => {
      const line = data.subarray(4, data.indexOf('\n', 4));
      let total = 0;
      for (const value of floats) total += value;
      return [line.toString(), data.length, data.readUInt16BE(4), sum(data, 8), total];
    };
    expect(onBoth(read)).toEqual([read(), read()]);
  }
});

test('a task has the bytes of the moment when it was made', () => {
  const data = large();
  const tasks = [1, 2, 3, 4].map((value) => ((data[0] = value), createTask(() => data[0])));
  data[0] = 9;
  expect(tasks.map((task) => task.get())).toEqual([1, 2, 3, 4]);
});

const put = (bytes: Uint8Array, at: number) => (bytes[at] = 7);
const relay = (at: number, bytes: Uint8Array) => put(bytes, at);
const putLast = (at: number, ...lists: Uint8Array[]) => (lists[0][at] = 7);
const same = <Value>(value: Value) => value;
function putSecond(at: number) {
  // eslint-disable-next-line prefer-rest-params -- the way in that is under test
  arguments[1][at] = 7;
}

test.each<[string, (data: Buffer) => (index: number) => unknown]>([
  ['a store', (data) => (at) => (data[at] = 7)],
  ['a pattern', (data) => (at) => ([data[at]] = [7])],
  ['a method', (data) => (at) => data.writeUInt8(7, at)],
  ['an optional call', (data) => (at) => data?.fill(7, at, at + 1)],
  ['a computed method', (data) => (at) => data[same('fill') as 'fill'](7, at, at + 1)],
  ['a part', (data) => (at) => (data.subarray(at)[0] = 7)],
  ['a slice', (data) => (at) => (data.slice(at)[0] = 7)],
  ['its buffer', (data) => (at) => (new Uint8Array(data.buffer)[at] = 7)],
  [
    'its buffer, by a computed key',
    (data) => (at) => (new Uint8Array(data[same('buffer')])[at] = 7),
  ],
  ['a callback', (data) => (at) => data.some((_, __, all) => (all[at] = 7))],
  ["another's copy", (data) => (at) => Buffer.from([7]).copy(data, at)],
  ["a helper's helper", (data) => (at) => relay(at, data)],
  ["a helper's result", (data) => (at) => (same(data)[at] = 7)],
  ['a rest parameter', (data) => (at) => putLast(at, data)],
  ['arguments', (data) => (at) => (putSecond as (...values: unknown[]) => void)(at, data)],
  [
    'a constant',
    (data) => (at) => {
      const alias = data;
      alias[at] = 7;
    },
  ],
  [
    "a local function of a reader's name",
    (data) => (at) => {
      const sum = (bytes: Uint8Array) => (bytes[at] = 7);
      sum(data);
    },
  ],
  [
    'a second view',
    (data) => {
      const other = new Uint8Array(data.buffer);
      return (at) => (other[at] = data[2] - 91);
    },
  ],
  [
    'a property',
    (data) => {
      const holder = { data };
      return (at) => data[2] && (holder.data[at] = 7);
    },
  ],
])('a write through %s comes back', (_, writerFor) => {
  const data = large();
  onBoth(writerFor(data));
  expect([...data.subarray(0, 3)]).toEqual([7, 7, 98]);
});

test.each([1, 2])('a write to a view of it, %i deep in an item, comes back', (depth) => {
  const [data, barrier] = [large(), makeCounter()];
  const items = [data.subarray(0, 1), data.subarray(1, 2)].map((part) => [
    depth === 1 ? part : [part],
  ]);
  const threads = parallelTransform(items, (item) => {
    item.flat()[0][0] = data[2] - 91;
    return meet(barrier);
  });
  expect(threads[0]).not.toBe(threads[1]);
  expect([...data.subarray(0, 3)]).toEqual([7, 7, 98]);
});
