import fc from 'fast-check';
import * as ppl from '@concrt/ppl';
import { CancellationTokenSource, TaskCanceledError, sharedArray } from '@concrt/ppl';
import { canceledToken, fail } from '../../../test/support/tasks';
import { expectSame, numbers, partitioners } from '../../../test/support/lists';
import { pause, raise, makeCounter, threadId } from '../../../test/support/threads';

const RUNS = { seed: 2010, numRuns: 60 };
const FORMS = {
  plain: (values) => [...values],
  typed: (values) => Float64Array.from([0, ...values]).subarray(1),
  shared: (values) => sharedArray(Float64Array, [0, ...values]).subarray(1),
};
const forms = fc.constantFrom(...(Object.keys(FORMS) as (keyof typeof FORMS)[]));
const lists = numbers([0, 1, 2, 3, 63, 64, 65, 127, 128, 129, 255, 256, 257, 1500]);

describe.each(['', 'Async'])('the twin "%s"', (twin) => {
  const [loop, forEach, transform, reduce] = ['For', 'ForEach', 'Transform', 'Reduce'].map(
    (name) => ppl[`parallel${name}${twin}`],
  );
  const check = (...parts) => fc.assert(fc.asyncProperty(...(parts as [never, never])), RUNS);

  test('parallelFor visits what a serial loop does', () => {
    const bounds = fc.integer({ min: -300, max: 300 });
    return check(
      bounds,
      bounds,
      fc.integer({ min: 1, max: 40 }),
      partitioners,
      async (first, last, step, partitioner) => {
        const [visits, expected] = [sharedArray(Int32Array, 700), new Int32Array(700)];
        for (let i = first; i < last; i += step) expected[i + 350]++;
        await loop(first, last, step, (i) => Atomics.add(visits, i + 350, 1), { partitioner });
        expectSame(visits, expected);
      },
    );
  });

  test('parallelForEach gives each item once, with its index', () =>
    check(lists, forms, partitioners, async (values, form, partitioner) => {
      const [seen, visits] = [sharedArray(Float64Array, values.length), makeCounter()];
      await forEach(FORMS[form](values), (item, i) => ((seen[i] = item), raise(visits)), {
        partitioner,
      });
      expectSame(seen, values);
      expect(visits[0]).toBe(values.length);
    }));

  test('parallelTransform maps one list into any target', () =>
    check(
      lists,
      forms,
      fc.option(fc.oneof(forms, fc.constant('itself'))),
      partitioners,
      async (values, form, target, partitioner) => {
        const items = FORMS[form](values);
        const isLonger = target in FORMS;
        const into = isLonger ? FORMS[target]([...values, 9]) : target ? items : undefined;
        const fn = (item, i) => (i % 2 ? -item : i);
        const result = await transform(items, fn, { into, partitioner });
        expectSame(result, [...values.map(fn), ...(isLonger ? [9] : [])]);
        expect(into ? result === into : Array.isArray(result)).toBe(true);
      },
    ));

  test('parallelTransform zips two lists', () =>
    check(
      lists,
      forms,
      forms,
      fc.option(forms),
      partitioners,
      async (values, one, other, target, partitioner) => {
        const [right, into] = [values.toReversed(), FORMS[target]?.(values)];
        const result = await transform(
          FORMS[one](values),
          FORMS[other](right),
          (a, b, i) => a - b * i,
          { into, partitioner },
        );
        expectSame(
          result,
          values.map((a, i) => a - right[i] * i),
        );
      },
    ));

  test('parallelTransform takes strings, objects and bigints', () =>
    check(
      fc.array(fc.tuple(fc.string({ unit: 'binary' }), fc.bigInt(-99n, 99n)), { maxLength: 100 }),
      async (pairs) => {
        const fn = ([text, n]) => ({ text: `${text}!`, n });
        expect(await transform(pairs, fn)).toEqual(pairs.map(fn));
        const bigints = BigInt64Array.from(pairs, ([, n]) => n);
        expectSame(
          await transform(bigints, (n) => -n, { into: bigints.slice() }),
          bigints.map((n) => -n),
        );
        expect(await reduce(bigints, 0n)).toBe(bigints.reduce((a, b) => a + b, 0n));
      },
    ));

  test('parallelReduce keeps order, and gives each slice its own identity', () =>
    check(lists, forms, async (values, form) => {
      const [items, identity] = [FORMS[form](values), []];
      expect(await reduce(items, '', (a, b) => `${a}${b}`)).toBe(values.join(''));
      expect(await reduce(items, Infinity, (a, b) => Math.min(a, b))).toBe(Math.min(...values));
      const append = (slice, list) => (list.push(...slice), list);
      expectSame(await reduce(items, identity, append, (a, b) => a.concat(b)), values);
      expect(identity).toEqual([]);
    }));

  const letters = () => Array.from({ length: 3000 }, (_, i) => `${(i * 7919) % 3001}`);
  const digits = () => sharedArray(Float64Array, letters().map(Number));
  describe.each<[string, (step: () => unknown, options) => unknown]>([
    ['For', (step, options) => loop(0, 3000, () => step(), options)],
    ['ForEach', (step, options) => forEach(letters(), () => step(), options)],
    ['Transform', (step, options) => transform(digits(), () => step(), options)],
    ['Reduce', (step, options) => reduce(digits(), 0, (a, b) => (step(), a + b), options)],
    [
      'Sort',
      (step, options) => ppl[`parallelSort${twin}`](digits(), (a, b) => (step(), a - b), options),
    ],
    [
      'BufferedSort',
      (step, options) =>
        ppl[`parallelBufferedSort${twin}`](digits(), (a, b) => (step(), a - b), options),
    ],
    [
      'Radixsort',
      (step, options) => ppl[`parallelRadixsort${twin}`](letters(), (a) => (step(), +a), options),
    ],
  ])('parallel%s', (_, algorithm) => {
    const run = async (step, options) => algorithm(step, options);

    test('throws what its function threw, or TaskCanceledError if it is stopped', async () => {
      const source = new CancellationTokenSource();
      await expect(run(fail, {})).rejects.toThrow('It failed.');
      await expect(run(fail, { token: canceledToken() })).rejects.toThrow(TaskCanceledError);
      await expect(run(fail, { signal: AbortSignal.abort() })).rejects.toThrow(TaskCanceledError);
      const cancel = () => source.token.isCanceled() || source.cancel();
      await expect(run(cancel, { token: source.token })).rejects.toThrow(TaskCanceledError);
      await expect(run(fail, { partitioner: 'static' })).rejects.toThrow(TypeError);
    });

    test('reports rising progress that ends at the total', async () => {
      const reports: number[] = [];
      await run(() => 0, { onProgress: (done, total) => reports.push(done / total) });
      expect(reports.at(-1)).toBe(1);
      expect(reports).toEqual([...new Set(reports)].sort((a, b) => a - b));
    });
  });

  test('onProgress runs on the caller during the work, and can stop it', async () => {
    const [controller, callers] = [new AbortController(), new Set()];
    const onProgress = () => (callers.add(threadId()), controller.abort());
    const run = async (options) => loop(0, 40_000, () => pause(1), options);
    await expect(run({ signal: controller.signal, onProgress })).rejects.toThrow(TaskCanceledError);
    expect([...callers]).toEqual([threadId()]);
    await expect(run({ onProgress: fail })).rejects.toThrow(EvalError);
  });
});

test('parallelForEach takes any iterable', () => {
  const sum = makeCounter();
  ppl.parallelForEach(
    new Map([
      [1, 2],
      [3, 4],
    ]),
    ([key, value]) => Atomics.add(sum, 0, key * value),
  );
  ppl.parallelForEach(new Set([100, 200]).values(), (n) => Atomics.add(sum, 0, n));
  expect(sum[0]).toBe(314);
});

test('lists that do not fit together, and bad chunks, are refused', () => {
  const items = new Int32Array(8);
  expect(() => ppl.parallelTransform([1], [1, 2], (a) => a)).toThrow(RangeError);
  expect(() => ppl.parallelTransform(items, (n) => n, { into: new Int32Array(7) })).toThrow(
    RangeError,
  );
  expect(() => ppl.parallelTransform(items.subarray(1), (n) => n, { into: items })).toThrow(
    /overlaps/,
  );
  expect(() => ppl.parallelTransform([1], async (n) => n)).toThrow(TypeError);
  expect(() => ppl.parallelTransform([1], (n) => Promise.resolve(n))).toThrow(TypeError);
  for (const chunk of [0, 1.5, NaN])
    expect(() => new ppl.SimplePartitioner(chunk)).toThrow(RangeError);
});
