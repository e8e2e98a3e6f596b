import { parallelReduce, parallelReduceAsync, sharedArray } from '@concrt/ppl';

const SIZES = [0, 1, 2, 3, 5, 130, 1000];
const upTo = (length: number) => Array.from({ length }, (_, index) => index + 1);

/** A name, the item for each number, the identity, and the function. */
type Case = [string, (n: number) => unknown, unknown, (left, right) => unknown];

const FOLDS: Case[] = [
  ['a sum of squares', (n) => n, 0, (sum, x) => sum + x * x],
  ['squares that mostly equal their roots', (n) => n % 2, 0, (sum, x) => sum + x * x],
  ['a count', () => 1, 0, (count) => count + 1],
  ['a sum of the odd', (n) => n, 0, (sum, x) => (x % 2 ? sum + x : sum)],
  ['a hash', (n) => n, 0, (hash, x) => (hash * 31 + x) | 0],
  ['a moving average', (n) => n, 0, (mean, x) => mean * 0.5 + x],
  ['a difference', (n) => n, 0, (a, b) => a - b],
  ['a starting value', (n) => n, 10, (a, b) => a + b],
  ['a separator', String, '', (a, b) => `${a},${b}`],
  ['a field', (n) => ({ name: ` ${n}` }), 0, (sum, x) => sum + x.name.trim().length],
  ['a push', (n) => n, [], (list, x) => (list.push(x), list)],
  ['a tally', (n) => n % 3, new Map(), (map, x) => map.set(x, (map.get(x) ?? 0) + 1)],
  ['a hash in an object', (h) => ({ h }), { h: 0 }, (a, b) => ({ h: (a.h * 31 + b.h) | 0 })],
];

const MERGES: Case[] = [
  ['a sum', (n) => n, 0, (a, b) => a + b],
  ['a maximum with a floor', (n) => n, 4, (a, b) => Math.max(a, b)],
  ['NaN', (n) => (n === 2 ? NaN : n), 0, (a, b) => a + b],
  ['-0', () => -0, -0, (a, b) => a + b],
  ['bigints', BigInt, 1n, (a, b) => a * b],
  ['the last', (n) => n, 0, (_, b) => b],
  ['strings', String, '', (a, b) => (a ? `${a},${b}` : b)],
  ['fresh arrays', (n) => [n], [], (a, b) => [...a, ...b]],
  ['arrays in place', (n) => [n], [], (a, b) => (a.push(...b), a)],
  ['the best', (n) => ({ n: n % 7 }), null, (a, b) => (a === null || b.n > a.n ? b : a)],
  [
    'Maps in place',
    (n) => new Map([[n % 5, n]]),
    new Map(),
    (a, b) => (b.forEach((n, key) => a.set(key, (a.get(key) ?? 0) + n)), a),
  ],
];

describe.each([
  ['parallelReduce', parallelReduce],
  ['parallelReduceAsync', parallelReduceAsync as typeof parallelReduce],
])('%s', (_, reduce) => {
  test.each([...FOLDS, ...MERGES])('gives the serial answer: %s', async (_, item, identity, fn) => {
    for (const size of SIZES) {
      const items = upTo(size).map(item);
      const start = identity instanceof Map ? new Map() : Array.isArray(identity) ? [] : identity;
      expect(await reduce<unknown>(items, identity, fn)).toEqual(items.reduce(fn, start));
    }
  });

  test('gives the serial answer for shared items', async () => {
    expect(await reduce(sharedArray(Int32Array, [1, 2, 3]), 0, (sum, x) => sum + x * x)).toBe(14);
  });

  test.each([...MERGES, ['floats', (n) => (-1) ** n * 1e15 + n / 7, 0, (a, b) => a + b] as Case])(
    'folds each item once: %s',
    async (_, item, identity, fn) => {
      const [calls, items] = [sharedArray(Int32Array, 1), upTo(3000).map(item)];
      await reduce<unknown>(items, identity, (a, b) => (Atomics.add(calls, 0, 1), fn(a, b)));
      expect(calls[0]).toBeLessThan(1.5 * items.length);
    },
  );
});

test('a merge that changes shared items is not tried on them', () => {
  const items = upTo(20).map((n) => sharedArray(Int32Array, [n]));
  const total = parallelReduce<Int32Array | null>(items, null, (a, b) =>
    a === null ? b : ((a[0] += b![0]), a),
  );
  expect(total![0]).toBe(210);
});
