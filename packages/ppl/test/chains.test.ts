import {
  CancellationTokenSource,
  CaptureError,
  CaptureWriteError,
  TaskCanceledError,
  TaskGroup,
  createTask,
  parallel,
  parallelForEach,
  parallelScan,
  parallelScanAsync,
  sharedArray,
} from '@concrt/ppl';
import fc from 'fast-check';
import { thrownBy } from '../../../test/support/threads';

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

async function* streamOf(items) {
  yield* items;
}

function* generatorOf(items) {
  yield* items;
}

async function drain(chain) {
  const items: unknown[] = [];
  for await (const item of chain) items.push(item);
  return items;
}

const STAGES = {
  map: (k) => (x) => (x * 3 + k) % 101,
  filter: (k) => (x) => x % (k + 2) !== 0,
  flatMap: (k) => (x) => (x % 5 === k ? x : new Array(Math.abs(x) % 3).fill(x + k)),
};

const best = (items, key, sign) =>
  items.reduce((a, b) => (a === undefined || sign * key(b) > sign * key(a) ? b : a), undefined);

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) groups.set(key(item), [...(groups.get(key(item)) ?? []), item]);
  return groups;
}

const residue = (x) => x % 7;
const isRare = (x) => x % 37 === 5;
const isCommon = (x) => x % 37 !== 5;

/** Each ending's arguments, and its twin over an array. */
const ENDINGS: Record<string, [unknown[], (items) => unknown]> = {
  toArray: [[], (items) => items],
  count: [[], (items) => items.length],
  sum: [[], (items) => items.reduce((a, b) => a + b, 0)],
  find: [[isRare], (items) => items.find(isRare)],
  some: [[isRare], (items) => items.some(isRare)],
  every: [[isCommon], (items) => items.every(isCommon)],
  minBy: [[residue], (items) => best(items, residue, -1)],
  maxBy: [[residue], (items) => best(items, residue, 1)],
  groupBy: [[residue], (items) => grouped(items, residue)],
  countBy: [
    [residue],
    (items) => new Map([...grouped(items, residue)].map(([key, list]) => [key, list.length])),
  ],
  reduce: [
    ['', (text, x) => `${text}${x},`, (left, right) => left + right],
    (items) => items.map((x) => `${x},`).join(''),
  ],
};

const SOURCES = {
  array: (items) => parallel(items),
  typed: (items) => parallel(Int32Array.from(items)),
  shared: (items) => parallel(sharedArray(Int32Array, items)),
  set: (items) => parallel(new Set(items)),
  generator: (items) => parallel(generatorOf(items)),
  range: (items) => parallel.range(3, 3 + 2 * items.length, 2),
  stream: (items) => parallel(streamOf(items)),
};

const inOrder = (value) => (value instanceof Map ? [...value] : value);

describe.each(Object.keys(ENDINGS))('%s', (ending) => {
  test('agrees with its array twin, from any source, through any stages, in every form', () => {
    const stage = fc.tuple(fc.constantFrom('map', 'filter', 'flatMap'), fc.nat(4));
    const property = fc.asyncProperty(
      fc.oneof(fc.nat(3), fc.nat(300)),
      fc.constantFrom(...Object.keys(SOURCES)),
      fc.array(stage, { maxLength: 3 }),
      fc.constantFrom('blocking', 'twin', 'async'),
      async (count, source, stages, form) => {
        const [values, twin] = ENDINGS[ending];
        let items = range(count).map((index) => 3 + 2 * index);
        let chain = SOURCES[source](items);
        for (const [method, k] of stages) {
          const fn = STAGES[method](k);
          items = items[method](fn);
          chain = chain[method](form === 'async' ? async (x) => fn(x) : fn);
        }
        const blocks = form === 'blocking' && source !== 'stream';
        const streams = ending === 'toArray' && !blocks && count % 2 === 0;
        const result = streams
          ? drain(chain)
          : chain[blocks ? ending : `${ending}Async`](...values);
        expect(inOrder(await result)).toEqual(inOrder(twin(items)));
      },
    );
    return fc.assert(property, { seed: ending.length + ending.charCodeAt(1), numRuns: 14 });
  });
});

test('a chain is lazy, and can be run twice or continued in two ways', () => {
  const calls = sharedArray(Int32Array, 1);
  const doubled = parallel.range(0, 10).map((x) => (Atomics.add(calls, 0, 1), 2 * x));
  expect(calls[0]).toBe(0);
  expect([doubled.sum(), doubled.filter((x) => x > 9).count(), calls[0]]).toEqual([90, 5, 20]);
});

test.each(['', 'Async'])(
  "results are the caller's own, and writes come back: '%s'",
  async (twin) => {
    const items = range(200).map((id) => ({ id, seen: 0 }));
    const out = new Array(200).fill(0);
    const byIndex = parallel.range(0, 200).map((index) => items[index]);
    expect(await byIndex[`find${twin}`]((item) => item.id === 150)).toBe(items[150]);
    expect((await parallel(items)[`groupBy${twin}`]((item) => item.id % 2)).get(1)[99]).toBe(
      items[199],
    );
    await parallel(items)[`forEach${twin}`]((item) => (out[item.id] = ++item.seen));
    expect(new Set([...out, ...items.map(({ seen }) => seen)])).toEqual(new Set([1]));
  },
);

describe('a search', () => {
  test('stops early in a range of 10^14, in an endless generator and in an endless flatMap', async () => {
    const isWanted = (n) => n > 5000 && n % 4099 === 0;
    function* naturals() {
      for (let n = 0; ; n++) yield n;
    }
    const huge = parallel.range(0, 1e14);
    expect([huge.find(isWanted), await huge.findAsync(isWanted)]).toEqual([8198, 8198]);
    expect([huge.some(isWanted), huge.every((n) => n < 9)]).toEqual([true, false]);
    expect(parallel(naturals()).find(isWanted)).toBe(8198);
    expect(await parallel(streamOf(naturals())).findAsync(isWanted)).toBe(8198);
    expect(parallel([0]).flatMap(naturals).find(isWanted)).toBe(8198);
  });

  test.each(['array', 'generator', 'stream'])(
    'over %s meets only the throws before its item',
    async (source) => {
      const checked = () =>
        SOURCES[source](range(300)).map((n) => {
          if (n > 200) throw new RangeError(`${n}`);
          return n;
        });
      expect(await checked().findAsync((n) => n === 200)).toBe(200);
      await expect(checked().findAsync((n) => n < 0)).rejects.toEqual(new RangeError('201'));
    },
  );
});

test('minBy and maxBy pass over keys that have no order', () => {
  const keys = [NaN, undefined, null, 4, 2, NaN, 2, 9];
  const indices = parallel.range(0, keys.length);
  expect([indices.minBy((i) => keys[i]), indices.maxBy((i) => keys[i])]).toEqual([4, 7]);
  expect(parallel([NaN]).minBy((x) => x)).toBeUndefined();
});

test('chains nest, also by capturing one', async () => {
  const small = parallel.range(1, 4).map((x) => x * x);
  const sums = parallel.range(0, 6).map((n) => small.map((x) => x * n).sum());
  expect(sums.toArray()).toEqual(range(6).map((n) => 14 * n));
  expect(await createTask(async () => drain(sums))).toEqual(range(6).map((n) => 14 * n));
});

describe('an endless chain is stopped', () => {
  test.each(['count', 'countAsync'])('by its token: %s', async (method) => {
    const source = new CancellationTokenSource();
    const chain = parallel
      .range(0, 1e14, { token: source.token })
      .map((n) => (n % 1000 === 999 && source.cancel(), n));
    await expect((async () => chain[method]())()).rejects.toThrow(TaskCanceledError);
  });

  test('by the group around it', () => {
    const group = new TaskGroup();
    const chain = parallel.range(0, 1e14).map((n) => (n === 999 && group.cancel(), n));
    expect(group.runAndWait(() => void chain.count())).toBe('canceled');
  });

  test('by a throw from onProgress, which is called in the middle of a part', () => {
    function onProgress(done, total) {
      throw new RangeError(`${done > 0} ${total}`);
    }
    const chain = parallel.range(0, 1e14, { onProgress }).map((n) => n + 1);
    expect(thrownBy(() => chain.count())).toEqual(new RangeError(`true ${1e14}`));
  });
});

test.each(['array', 'generator', 'stream'])(
  'progress over %s rises, and ends at the count',
  async (kind) => {
    const reports: number[][] = [];
    const items = {
      array: range(500),
      generator: generatorOf(range(500)),
      stream: streamOf(range(500)),
    }[kind];
    const chain = parallel(items as number[], { onProgress: (...report) => reports.push(report) });
    expect(await (kind === 'generator' ? chain.count() : chain.countAsync())).toBe(500);
    expect(reports.at(-1)).toEqual([500, 500]);
    expect(reports.map(([done]) => done)).toEqual(
      reports.map(([done]) => done).sort((a, b) => a - b),
    );
  },
);

test('parallelForEach reads a generator in batches, with the right indices, and closes it on a throw', () => {
  const [read, sum] = [sharedArray(Int32Array, 1), sharedArray(Int32Array, 1)];
  let isClosed = false;
  function* naturals() {
    try {
      for (;;) yield read[0]++;
    } finally {
      isClosed = true;
    }
  }
  function visit(n, index) {
    Atomics.add(sum, 0, Math.abs(n - index));
    if (n === 3000) throw new RangeError('enough');
  }
  expect(thrownBy(() => parallelForEach(naturals(), visit))).toEqual(new RangeError('enough'));
  expect([isClosed, sum[0]]).toEqual([true, 0]);
});

describe('what cannot work is refused by name', () => {
  const numbers = parallel([1, 2, 3]) as never as Record<string, (...values) => never>;
  const plus = (a, b) => a + b;
  test.each<[string, () => unknown, RegExp]>([
    ['no source', () => parallel(5 as never), /parallel's items must be iterable, but are 5/],
    ['a promise', () => parallel(Promise.resolve([]) as never), /Await the promise first/],
    ['an option', () => parallel([], { order: 1 } as never), /unknown key "order"/],
    ['a concurrency', () => parallel([], { concurrency: 0 }), /concurrency must be at least 1/],
    ['a step', () => parallel.range(0, 9, 0), /step must be at least 1/],
    ['a span', () => parallel.range(-9e15, 9e15), /at most 2\^53 - 1 apart/],
    ['no function', () => numbers.map(5), /The argument of map must be a function/],
    ['an index', () => numbers.filter((_, index) => index > 0), /passes no index/],
    ['an argument', () => numbers.count(isRare), /count takes no argument/],
    ['no merge', () => numbers.reduce(0, plus), /third argument, which joins two totals/],
    ['a starting value', () => numbers.reduce(10, plus, plus), /must change nothing when merged/],
    ['a sum of strings', () => parallel(['1'] as never as number[]).sum(), /sum adds numbers/],
    ['an async function', () => numbers.forEach(async () => {}), /Await forEachAsync instead/],
    ['a promise as a result', () => numbers.some(() => Promise.resolve(false)), /Declare it async/],
    [
      'a stream',
      () => (parallel(streamOf([])) as never as typeof numbers).count(),
      /Await countAsync/,
    ],
  ])('%s', (_, action, message) => expect(action).toThrow(message));

  test('a write that must collide', () => {
    const list: number[] = [];
    expect(() => parallel([1, 2]).forEach((x) => list.push(x))).toThrow(CaptureWriteError);
  });

  test("a capture that cannot move, by the user's own names", async () => {
    const cache = new WeakMap();
    const error = await parallel([{}])
      .map((x) => cache.has(x))
      .countAsync()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CaptureError);
    expect(error.message).toMatch(/^Cannot move body > cache \(.*chains\.test\.ts:\d+\)/);
  });
});

test("a built-in's second parameter is no index", () => {
  expect(parallel(['[1]', '0']).map(JSON.parse).filter(Boolean).toArray()).toEqual([[1]]);
});

describe('parallelScan', () => {
  const MERGES = {
    sum: [0, undefined],
    text: ['', (a, b) => String(a).concat(b)],
    greatest: [-Infinity, (a, b) => [a, b].sort((x, y) => y - x)[0]],
    'a starting value': [100, (a, b) => Number(a) + b],
    'no merge': [0, (sum, x) => Number(sum) + x * x],
  };

  test.each(Object.keys(MERGES))('agrees with a serial scan: %s', (name) => {
    const [identity, merge] = MERGES[name];
    const property = fc.asyncProperty(
      fc.array(fc.nat(99), { maxLength: 90, size: 'max' }),
      fc.constantFrom('new', 'array', 'shared', 'in place'),
      fc.boolean(),
      async (values, target, isTwin) => {
        let total = identity;
        const expected = values.map((x) => (total = merge ? merge(total, x) : total + x));
        const isShared = name !== 'text' && (target === 'shared' || target === 'in place');
        const items = isShared ? sharedArray(Float64Array, values) : [...values];
        const other = isShared ? sharedArray(Float64Array, values.length) : [];
        const into = target === 'new' ? undefined : target === 'in place' ? items : other;
        const scan = (isTwin ? parallelScanAsync : parallelScan) as (...values) => number[];
        const result = await scan(items, identity, merge, { into });
        expect([...result]).toEqual(expected);
        if (into) expect(result).toBe(into);
      },
    );
    return fc.assert(property, { seed: 7, numRuns: 16 });
  });

  test('checks its arguments', () => {
    expect(() => parallelScan([1, 2], 0, { into: new Int32Array(1) })).toThrow(
      /parallelScan's `into` has 1/,
    );
    expect(() => parallelScan(5 as never, 0 as never)).toThrow(/must be an array/);
  });
});
