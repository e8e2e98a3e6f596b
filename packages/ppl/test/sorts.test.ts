import fc from 'fast-check';
import * as ppl from '@concrt/ppl';
import { parallelBufferedSort, parallelRadixsort, parallelSort, sharedArray } from '@concrt/ppl';
import { expectSame, numbers, randomFrom } from '../../../test/support/lists';
import { fail } from '../../../test/support/tasks';
import { makeCounter } from '../../../test/support/threads';

const RUNS = { seed: 2012, numRuns: 20 };
const SHORT = [0, 1, 2, 10, 11, 20, 21, 143, 144, 2048, 2049, 4095, 4096];
const lists = numbers(SHORT);
const shuffled = (length) =>
  Array.from({ length }, randomFrom(length)).map((n) => (n >>> 8) - 2 ** 23);
const sorted = (values) => Float64Array.from(values).sort();
const shared = (values) => sharedArray(Float64Array, values);

describe.each(['parallelSort', 'parallelBufferedSort', 'parallelRadixsort'])('%s', (name) => {
  const isRadix = name === 'parallelRadixsort';
  const twins = fc.constantFrom(name, `${name}Async`);

  test('sorts numbers in place as a typed array does', () => {
    const forms = fc.constantFrom(
      Array,
      Float64Array,
      Float32Array,
      Int32Array,
      Uint32Array,
      Int8Array,
    );
    const property = fc.asyncProperty(
      lists,
      forms,
      fc.boolean(),
      twins,
      async (values, type, isShared, twin) => {
        const items =
          isShared && type !== Array
            ? sharedArray(type as never, [7, ...values]).subarray(1)
            : type.from(values);
        const expected = sorted(items);
        expect((await ppl[twin](items)) === items).toBe(true);
        expectSame(items, expected);
      },
    );
    return fc.assert(property, { ...RUNS, numRuns: 40 });
  });

  test('sorts on both sides of each cut-off', () => {
    for (const length of [...SHORT, ...(isRadix ? [131_071, 131_072] : [16_384, 16_385])]) {
      const values = shuffled(length);
      expectSame(ppl[name](shared(values)), sorted(values));
    }
  });

  test('sorts bigints', () => {
    const values = fc.array(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), {
      maxLength: 60,
      size: 'max',
    });
    const property = fc.property(values, (list) => {
      for (const type of [BigInt64Array, BigUint64Array])
        expectSame(ppl[name](type.from(list)), type.from(list).sort());
      expectSame(ppl[name]([...list]), BigInt64Array.from(list).sort());
    });
    fc.assert(property, RUNS);
  });

  test("sorts the caller's own objects, and keeps ties in order if it is stable", () => {
    const property = fc.asyncProperty(lists, twins, async (values, twin) => {
      const items = values.map((value) => ({ key: (value | 0) % 10 }));
      const compare = (a, b) => a.key - b.key;
      const expected = items.toSorted(compare);
      await ppl[twin](items, isRadix ? (item) => item.key : compare);
      if (name !== 'parallelSort') return expectSame(items, expected);
      expectSame(
        items.map(({ key }) => key + 0),
        expected.map(({ key }) => key + 0),
      );
      expect([new Set(items).size, new Set([...items, ...expected]).size]).toEqual([
        values.length,
        values.length,
      ]);
    });
    return fc.assert(property, { ...RUNS, numRuns: 8 });
  });

  test('refuses items that have no natural order', () => {
    for (const items of [[{}, {}], [1, 'a'], 'text'])
      expect(() => ppl[name](items)).toThrow(TypeError);
  });
});

describe.each([parallelSort, parallelBufferedSort])('%p', (sort) => {
  test('sorts strings by code unit, with undefined last', () => {
    const words = fc.array(
      fc.option(fc.string({ unit: 'binary', maxLength: 2 }), { nil: undefined }),
    );
    fc.assert(
      fc.property(words, (list) => expectSame(sort([...list]), list.toSorted())),
      RUNS,
    );
    expectSame(sort([NaN, undefined, 0, 10, -0, 9]), [-0, 0, 9, 10, NaN, undefined]);
  });

  test.each([shared, Array.from, (values) => values.map(String)])(
    'loses nothing to a comparator that throws or contradicts itself: %#',
    (form) => {
      for (const length of [2, 21, 100, 17_000]) {
        const values = shuffled(length);
        for (const limit of [0, length >> 1, 3 * length, 12 * length]) {
          const [items, calls] = [form(values), makeCounter()];
          try {
            sort(items, (a: never, b: never) =>
              Atomics.add(calls, 0, 1) === limit ? fail() : a - b,
            );
            expect(calls[0]).toBeLessThanOrEqual(limit);
          } catch (error) {
            if (!(error instanceof EvalError)) throw error;
          }
          expectSame(sorted(items), sorted(values));
        }
        const calls = makeCounter();
        const erratic = () => Math.imul(Atomics.add(calls, 0, 1), 2654435761);
        for (const compare of [erratic, () => -1, () => 1, () => NaN])
          expectSame(sorted(sort(form(values), compare)), sorted(values));
      }
    },
  );

  test.each<[string, (index: number) => number]>([
    ['sorted', (i) => i],
    ['reversed', (i) => -i],
    ['equal', () => 1],
    ['sine-shaped', (i) => Math.sin(i)],
    ['organ-pipe', (i) => Math.abs(i - 10_000)],
  ])('is not quadratic on %s input', (_, valueAt) => {
    const [values, calls] = [Array.from({ length: 20_000 }, (_, i) => valueAt(i)), makeCounter()];
    const items = sort(shared(values), (a, b) => (Atomics.add(calls, 0, 1), a - b));
    expectSame(items, sorted(values));
    expect(calls[0]).toBeGreaterThanOrEqual(19_999);
    expect(calls[0]).toBeLessThan(3 * 20_000 * Math.log2(20_000));
  });
});

test('the stable sorts keep ties in order across blocks, and quicksort does not', () => {
  const values = Array.from({ length: 140_000 }, (_, i) => i);
  const key = (n) => ((n * 7919) % 10) - 5;
  const compare = (a, b) => key(a) - key(b);
  const expected = values.toSorted(compare);
  expectSame(parallelBufferedSort(shared(values), compare), expected);
  expectSame(parallelRadixsort(shared(values), key), expected);
  expect(() => expectSame(parallelSort(shared(values), compare), expected)).toThrow(/^At/);
});

test('parallelRadixsort asks for each key once, and leaves the items alone if it fails', () => {
  const [calls, items] = [makeCounter(), [3, 1, 2]];
  expect(() => parallelRadixsort(items, (n) => (n === 2 ? fail() : n))).toThrow(EvalError);
  expect(() => parallelRadixsort(items, (n) => BigInt(n) << 64n)).toThrow(RangeError);
  expect(items).toEqual([3, 1, 2]);
  parallelRadixsort(items, (n) => (Atomics.add(calls, 0, 1), -n));
  expect([items, calls[0]]).toEqual([[3, 2, 1], 3]);
});
