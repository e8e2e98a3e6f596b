import { createSecretKey } from 'node:crypto';
import { CaptureWriteError, parallelForEach, parallelTransform, sharedArray } from '@concrt/ppl';
import { Event } from '@concrt/scheduler';
import { CONCURRENCY, elsewhere, threadId, thrownBy } from '../../../../test/support/threads';

const N = 600;
const range = (length: number) => Array.from({ length }, (_, i) => i);

/** `at(i)` holds the caller in the first iteration until other threads have begun all the rest. */
function handOver(count = N) {
  const [done, begun, ids] = [
    new Event(),
    sharedArray(Int32Array, 1),
    sharedArray(Int32Array, count),
  ];
  const at = (i: number) => {
    ids[i] = threadId();
    if (i === 0) done.wait(20_000);
    else if (Atomics.add(begun, 0, 1) === count - 2) done.set();
  };
  return { at, ids, expectMoved: () => expect(ids.lastIndexOf(ids[0])).toBe(0) };
}

describe('the captures of a sliced loop', () => {
  test('are copied once for a thread, and not for each slice', () => {
    const [marks, { at, ids, expectMoved }] = [new Uint8Array(N), handOver()];
    // Reading another iteration's write is what shows a copy to be the same one.
    const seen = parallelTransform(range(N), (i) => {
      at(i);
      marks[i] = 1;
      return marks.reduce((sum, mark) => sum + mark);
    });
    expectMoved();
    expect(marks.every((mark) => mark === 1)).toBe(true);
    expect(new Set(ids).size).toBeGreaterThan(1);
    // No slice holds over a quarter.
    expect(Math.max(...seen)).toBeGreaterThan(CONCURRENCY === 2 ? N / 4 : 1);
  });

  test('may be a large buffer and a large string, and a write to the buffer comes back', () => {
    const bytes = Buffer.alloc(5_000_003, 'abcdefg');
    const [text, wide] = [bytes.toString('latin1', 1, 70_002), '\u20ac\ud800x'.repeat(30_001)];
    const read = (i: number) => [bytes.at(-i - 1), text.at(-i - 1), wide.at(-i - 1), text[i]];
    const [expected, { at, expectMoved }] = [range(N).map(read), handOver()];
    const results = parallelTransform(range(N), (i) => (at(i), (bytes[i * 4099] = 0), read(i)));
    expectMoved();
    expect(results).toEqual(expected);
    expect(bytes.filter((byte) => byte === 0)).toHaveLength(N);
  });

  test('can be given items and results, which keep their identity', () => {
    const [items, { at, expectMoved }] = [range(N).map((id) => ({ id })), handOver()];
    const kept: { item: object }[] = new Array(N);
    const results = parallelTransform(items, (item, i) => (at(i), (kept[i] = { item })));
    expectMoved();
    expect(range(N).filter((i) => kept[i] !== results[i] || kept[i].item !== items[i])).toEqual([]);
  });

  test('are the very objects that the items refer to', () => {
    const [even, odd, { at, expectMoved }] = [{ name: 'even' }, new Map(), handOver()];
    const items = range(N).map((i) => ({ kind: i % 2 ? odd : even }));
    const results = parallelTransform(items, ({ kind }, i) => (at(i), [kind === even, kind]));
    expectMoved();
    expect(results.filter(([is, kind], i) => is !== !(i % 2) || kind !== items[i].kind)).toEqual(
      [],
    );
  });

  test('are whole for an item that refers to one, though the body reads only a part', () => {
    const [config, { at, expectMoved }] = [{ scale: 2, unit: 'm' }, handOver()];
    const double = Object.assign((n: number) => 2 * n, { label: 'twice' });
    const items = range(N).map((i) => (i % 2 ? { config } : { double }));
    const describe = (item) => item.config?.unit ?? item.double.label;
    const results = parallelTransform(items, (item, i) => {
      at(i);
      return double(config.scale) + describe(item);
    });
    expectMoved();
    expect(results).toEqual(range(N).map((i) => (i % 2 ? '4m' : '4twice')));
  });

  test('include a buffer that every item views', () => {
    const [all, { at, expectMoved }] = [new Float64Array(4 * N), handOver()];
    const parts = range(N).map((i) => all.subarray(4 * i, 4 * i + 4));
    parallelForEach(parts, (part, i) => void (at(i), part.fill(i + 0.5)));
    expectMoved();
    expect([...all]).toEqual(range(4 * N).map((i) => (i >> 2) + 0.5));
  });

  test("leave out the class of items that travel in the platform's own way", () => {
    const [keys, { at, expectMoved }] = [
      range(4).map((i) => createSecretKey(`key ${i}`, 'utf8')),
      handOver(4),
    ];
    const texts = parallelTransform(keys, (key, i) => (at(i), key.export().toString()));
    expectMoved();
    expect(texts).toEqual(range(4).map((i) => `key ${i}`));
  });

  test('keep what was written before a throw', () => {
    const [out, items, { at }] = [[0, 0], [{ n: 0 }, { n: 0 }], handOver(2)];
    const error = thrownBy(() =>
      parallelForEach(items, (item, i) => {
        at(i);
        out[i] = item.n = 1;
        if (i === 1) throw new RangeError(`on ${threadId()}`);
      }),
    );
    expect(error.message).toMatch(/^on [1-9]/);
    expect([out[1], items[1].n]).toEqual([1, 1]);
  });
});

test('two slices that change one object of their items collide, and the error says where', () => {
  const [totals, { at }] = [{ count: 0 }, handOver()];
  const items = range(N).map(() => ({ inner: { totals } }));
  const error = thrownBy(() =>
    parallelForEach(items, (item, i) => void (at(i), item.inner.totals.count++)),
  );
  expect(error).toBeInstanceOf(CaptureWriteError);
  expect(error.message).toMatch(/items\[\d+\]\.inner\.totals\.count/);
});

describe('an item of which the body only reads', () => {
  class Point {
    constructor(public a: number) {}
    get b() {
      return this.a + 1;
    }
  }
  const makers: ((i: number) => unknown)[] = [
    (i) => ({ a: i, b: `#${i}`, c: { a: -0, b: 10n } }),
    (i) => ({ b: i, c: null }),
    (i) => ({ a: [i, i + 0.5], c: [[i]] }),
    (i) => [i, { a: i }],
    (i) => new Point(i),
    (i) => Object.create({ a: i }),
    (i) => Object.defineProperty({}, 'a', { get: () => i }),
    (i) => Uint8Array.of(i, 1),
    (i) => new Set([i]),
    (i) => `text ${i}`,
  ];
  const tryTo = (read: () => unknown) => {
    try {
      return read();
    } catch (error) {
      return (error as Error).name;
    }
  };
  const isList = (item) => tryTo(() => Symbol.iterator in Object(item));

  test.each<[string, (at: (i: number) => void) => (item, i: number) => unknown]>([
    ['by name', (at) => (item, i) => (at(i), [item.a, item.b, item.c?.a, item.c?.b])],
    ['by index', (at) => (item, i) => (at(i), [item[1]?.a, item[0], item.length, item.a?.[1]])],
    [
      'in a pattern',
      (at) =>
        ({ a = 7, c }, i) => (at(i), [a, c?.b, c?.[0]?.[0]]),
    ],
    ['by a method', (at) => (item, i) => (at(i), [item.a?.toString(), item.c?.valueOf()])],
    [
      'with a rest',
      (at) =>
        ({ a, ...rest }, i) => (at(i), [a, rest]),
    ],
    [
      'through a variable',
      (at) => (item, i) => {
        const { c, b } = item;
        const other = c;
        at(i);
        return [b, other?.a];
      },
    ],
  ])('gives the serial result: %s', (_, make) => {
    const items = range(N).map((i) => makers[i % makers.length](i));
    const { at, expectMoved } = handOver();
    expect(parallelTransform(items, make(at))).toEqual(items.map(make(() => {})));
    expectMoved();
  });

  test('gives the serial result as a list', () => {
    const items = range(2 * N)
      .map((i) => makers[i % makers.length](i))
      .filter(isList) as number[][];
    const { at, expectMoved } = handOver(items.length);
    const results = parallelTransform(items, ([one, , three = 3], i) => (at(i), [one, three]));
    expectMoved();
    expect(results).toEqual(items.map(([one, , three = 3]) => [one, three]));
  });

  test('leaves the rest behind', () => {
    const items = range(N).map((id) => ({ id, pending: Promise.resolve() }));
    const { at, expectMoved } = handOver();
    expect(parallelTransform(items, ({ id }, i) => (at(i), id))).toEqual(range(N));
    expectMoved();
  });

  test('shows a write that the body makes to it through a capture', () => {
    const [items, { at, expectMoved }] = [range(N).map(() => ({ n: 0 })), handOver()];
    const results = parallelTransform(items, (item, i) => (at(i), (items[i].n = i), item.n));
    expectMoved();
    expect(results).toEqual(range(N));
  });

  test("is the caller's own in a function that the body returns", () => {
    const [items, { at, expectMoved }] = [range(4).map(() => ({ n: 0 })), handOver(4)];
    const readers = parallelTransform(items, (item, i) => (at(i), () => item.n));
    expectMoved();
    items[3].n = 5;
    expect(readers[3]()).toBe(5);
  });
});

describe('objects in bulk', () => {
  class Cell {
    next: Cell | undefined = undefined;
    constructor(public parts: unknown[]) {}
    set alias(parts: unknown[]) {
      this.parts = parts;
    }
  }

  test('keep their classes, cycles and unusual members', () => {
    const cells = range(N).map((i) => new Cell([i, { deep: [[[i]]] }]));
    cells.forEach((cell, i) => (cell.next = cells[(i + 1) % N]));
    Object.defineProperty(cells[400], 'alias', {
      ...Object.getOwnPropertyDescriptor(cells[0], 'next'),
      value: 1,
    });
    Object.assign(cells[401].parts, { note: 'named' });
    Object.defineProperty(cells[402].parts, 'length', { writable: false });
    delete cells[403].parts[0];
    const look = (list: Cell[]) =>
      list.map((cell, i) => [
        cell instanceof Cell && cell.next === list[(i + 1) % N],
        Object.keys(cell).join(),
        JSON.stringify(Object.getOwnPropertyDescriptors(cell.parts)),
      ]);
    expect(elsewhere(() => look(cells))).toEqual(look(cells));
  });

  test('bring back every kind of change', () => {
    const changes: ((cell: Cell) => unknown)[] = [
      (cell) => cell.parts.push(1),
      (cell) => cell.parts.pop(),
      (cell) => delete cell.parts[0],
      (cell) => (cell.parts[0] = -0),
      (cell) => Object.assign(cell.parts, { note: 1 }),
      (cell) => Object.assign(cell.parts[1] as object, { [Symbol.for('mark')]: 1 }),
      (cell) => (cell.alias = [cell.parts]),
      (cell) => delete cell.next,
    ];
    const make = () => range(N).map(() => new Cell([0, { n: 1 }]));
    const [cells, expected, { at, expectMoved }] = [make(), make(), handOver()];
    expected.forEach((cell, i) => changes[i % changes.length](cell));
    parallelForEach(cells, (cell, i) => void (at(i), changes[i % changes.length](cell)));
    expectMoved();
    expect(cells).toStrictEqual(expected);
  });
});
