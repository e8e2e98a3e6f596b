import {
  CaptureWriteError,
  createTask,
  parallelFor,
  parallelForAsync,
  parallelForEach,
  parallelForEachAsync,
  parallelTransform,
  parallelTransformAsync,
  sharedArray,
} from '@concrt/ppl';
import { CriticalSection, Event } from '@concrt/scheduler';
import fc from 'fast-check';
import { elsewhere, threadId, thrownBy } from '../../../../test/support/threads';

const N = 200;
const range = (length: number) => Array.from({ length }, (_, i) => i);

/** `at(i)` holds a loop's first iteration until its last has begun, which takes another thread. */
function spreader(count = N) {
  const [begun, ids] = [new Event(), sharedArray(Int32Array, 2)];
  const at = (i: number) => {
    if (i === count - 1) [ids[1]] = [threadId(), begun.set()];
    if (i === 0) [ids[0]] = [threadId(), begun.wait(20_000)];
  };
  return { at, expectSpread: () => expect(ids[0]).not.toBe(ids[1]) };
}

class Particle {
  #steps = 0;
  trail: number[] = [];
  constructor(public x: number) {}
  step() {
    this.trail.push(this.x++);
    this.#steps++;
  }
  get steps() {
    return this.#steps;
  }
}

test.each<[string, () => { [index: number]: number }]>([
  ['an empty array', () => []],
  ['an array of holes', () => new Array(N)],
  ['an array of zeros', () => new Array(N).fill(0)],
  ['a Float64Array', () => new Float64Array(N)],
  ['a Uint8ClampedArray', () => new Uint8ClampedArray(N)],
  ['a Buffer from the pool', () => Buffer.allocUnsafe(N).fill(0)],
])('out[i] = x fills %s', (_, make) => {
  const [out, { at, expectSpread }] = [make(), spreader()];
  parallelFor(0, N, (i) => void (at(i), (out[i] = i + 1)));
  expectSpread();
  expect(Array.from(out as number[])).toEqual(range(N).map((i) => i + 1));
});

test('a long array of numbers takes numbers and other values, call after call', () => {
  const out: unknown[] = new Array(100_000).fill(0.5);
  for (const valueAt of [(i: number) => i, (i: number) => -i, (i: number) => `#${i}`]) {
    const { at, expectSpread } = spreader(out.length);
    parallelFor(0, out.length, (i) => void (at(i), (out[i] = valueAt(i))));
    expectSpread();
    expect(out.findIndex((value, i) => !Object.is(value, valueAt(i)))).toBe(-1);
  }
});

test('a long typed array takes interleaved writes, and still finds one collision among them', () => {
  const fill = (isTouchedByBoth: boolean) => {
    const [out, { at, expectSpread }] = [new Float64Array(20_001), spreader(2)];
    parallelFor(0, 2, (i) => {
      at(i);
      for (let place = i; place < out.length; place += 2) out[place] = place / 3;
      if (isTouchedByBoth) out[12_800] = 0.1;
    });
    expectSpread();
    return out;
  };
  expect(fill(false)).toEqual(new Float64Array(20_001).map((_, place) => place / 3));
  expect(() => fill(true)).toThrow(CaptureWriteError);
});

test("a helper's writes come back", () => {
  const setPixel = (image: Uint8Array, i: number, grey: number) =>
    image.fill(grey, 3 * i, 3 * i + 3);
  const [pixels, { at, expectSpread }] = [new Uint8Array(3 * N), spreader()];
  parallelFor(0, N, (i) => void (at(i), setPixel(pixels, i, i)));
  expectSpread();
  expect([...pixels]).toEqual(range(N).flatMap((i) => [i, i, i]));
});

describe.each<[string, (list: Particle[], body: (item: Particle, i: number) => void) => unknown]>([
  ['parallelFor', (list, body) => parallelFor(0, N, (i) => body(list[i], i))],
  ['parallelForAsync', (list, body) => parallelForAsync(0, N, (i) => body(list[i], i))],
  ['parallelForEach', (list, body) => parallelForEach(list, body)],
  ['parallelForEachAsync', (list, body) => parallelForEachAsync(list, body)],
  ['parallelTransform', (list, body) => parallelTransform(list, body)],
  ['parallelTransformAsync', (list, body) => parallelTransformAsync(list, body)],
])('%s', (_, loop) => {
  test("changes the caller's own objects, #private fields too", async () => {
    const particles = range(N).map((i) => new Particle(i));
    const [before, { at, expectSpread }] = [[...particles], spreader()];
    await loop(particles, (particle, i) => void (at(i), particle.step(), (particle.x += 10)));
    expectSpread();
    expect(particles.every((particle, i) => particle === before[i])).toBe(true);
    expect(particles.map(({ x, trail, steps }) => [x, trail, steps])).toEqual(
      range(N).map((i) => [i + 11, [i], 1]),
    );
  });
});

test('a nested loop on another thread reaches the original', () => {
  const [grid, outer] = [range(2).map(() => new Array(N).fill(0)), spreader(2)];
  const inner = [spreader(), spreader()];
  const holds = inner.map(({ at }) => at);
  const { at } = outer;
  parallelFor(0, 2, (y) => {
    at(y);
    parallelFor(0, N, (x) => void (holds[y](x), (grid[y][x] = y * N + x)));
  });
  for (const { expectSpread } of [outer, ...inner]) expectSpread();
  expect(grid.flat()).toEqual(range(2 * N));
});

test("keys are added and deleted, and what is stored is the caller's own", () => {
  const owner = { name: 'Ada' };
  const rows: Record<string, unknown>[] = range(N).map((i) => ({ old: i, tags: new Set() }));
  const { at, expectSpread } = spreader();
  parallelForEach(rows, (row, i) => {
    at(i);
    delete row.old;
    (row.tags as Set<number>).add(i);
    row.owner = owner;
  });
  expectSpread();
  expect(rows).toEqual(range(N).map((i) => ({ tags: new Set([i]), owner })));
  expect(rows.every((row) => row.owner === owner)).toBe(true);
});

describe('two threads that change one place', () => {
  const bump = (bins: { [index: number]: number }) => bins[0]++;

  test.each<[string, () => object, (target) => unknown]>([
    ['an element, to the same value', () => [0], bump],
    ['an element of a typed array', () => new Int32Array(1), bump],
    ['a field', () => ({ hits: 0 }), (stats) => stats.hits++],
    ['a #private field', () => new Particle(0), (particle) => particle.step()],
    ['the end of a list', () => [], (list) => list.push(1)],
    ['a Map', () => new Map(), (map) => map.set('n', (map.get('n') ?? 0) + 1)],
  ])('are an error, under a lock too: %s', (_, make, change) => {
    const [target, lock, { at, expectSpread }] = [make(), new CriticalSection(), spreader(2)];
    const error = thrownBy(() =>
      parallelFor(0, 2, (i) => {
        at(i);
        lock.lock();
        change(target);
        lock.unlock();
      }),
    );
    expectSpread();
    expect(error).toBeInstanceOf(CaptureWriteError);
    expect(error.message).toContain('target');
  });

  test('are refused before anything runs, if the source shows it', () => {
    const [list, ran] = [[] as number[], sharedArray(Int32Array, 1)];
    let sum = 0;
    expect(() => parallelFor(0, 2, (i) => (ran[0]++, (sum += i)))).toThrow(CaptureWriteError);
    expect(() => parallelFor(0, 2, (i) => (ran[0]++, list.push(i)))).toThrow(CaptureWriteError);
    expect([ran[0], sum, list]).toEqual([0, 0, []]);
  });
});

test("a task's write to a copy is still an error", async () => {
  const [out, set] = [[0], (list: number[]) => (list[0] = 1)];
  expect(() => elsewhere(() => set(out))).toThrow(CaptureWriteError);
  await expect(createTask(() => set(out))).rejects.toThrow(CaptureWriteError);
  expect(out).toEqual([0]);
});

describe("a result refers to the caller's own", () => {
  const SKIP = {};

  test.each([parallelTransform, parallelTransformAsync])('captures and items: %p', async (map) => {
    const [items, { at, expectSpread }] = [range(N).map((id) => ({ id })), spreader()];
    const results = await map(items, (item, i) => (at(i), i % 2 ? SKIP : { item }));
    expectSpread();
    const kept = results.filter((result) => result !== SKIP) as { item: object }[];
    expect(kept).toHaveLength(N / 2);
    expect(kept.every(({ item }, i) => item === items[2 * i])).toBe(true);
  });

  test('captures, from a fork and from a task', async () => {
    expect(elsewhere(() => SKIP)).toBe(SKIP);
    expect((await createTask(() => [SKIP]))[0]).toBe(SKIP);
  });
});

test('a random loop over nested data gives the serial result, or CaptureWriteError', () => {
  const COUNT = 6;
  const makeData = () =>
    range(COUNT).map((n) => ({
      n,
      inner: { n },
      list: [n, n],
      bytes: Uint8Array.of(n, n),
      map: new Map([['n', n]]),
    }));
  // None reads what another iteration writes, other than to change that very place.
  const changes: ((cell, value: number) => unknown)[] = [
    (cell, value) => (cell.n += value),
    (cell, value) => (cell.inner.n += value),
    (cell, value) => (cell.list[value % 2] += value),
    (cell, value) => (cell.bytes[value % 2] += value),
    (cell, value) => cell.list.push(value),
    (cell, value) => cell.map.set('n', cell.map.get('n') + value),
    (cell, value) => cell.map.set(value, { value }),
    (cell, value) => (cell[`key${value}`] = [value]),
  ];
  const step = fc.record({
    change: fc.nat(changes.length - 1),
    stray: fc.option(fc.nat(COUNT - 1), { freq: 2 }),
    isStray: fc.nat(9).map((n) => n === 0),
  });
  const outcomes = { serial: 0, refused: 0 };
  const steps = fc.array(fc.array(step, { maxLength: 4 }), { minLength: COUNT, maxLength: COUNT });
  const property = fc.property(steps, (plan) => {
    const cellOf = ({ stray, isStray }, i: number) => (isStray ? (stray ?? i) : i);
    const iterate = (data, i: number) =>
      plan[i].forEach((each, at) => changes[each.change](data[cellOf(each, i)], 1 + 4 * i + at));
    const [expected, data, { at, expectSpread }] = [makeData(), makeData(), spreader(COUNT)];
    range(COUNT).forEach((i) => iterate(expected, i));
    try {
      parallelFor(0, COUNT, (i) => (at(i), iterate(data, i)));
    } catch (error) {
      expect(error).toBeInstanceOf(CaptureWriteError);
      expect(plan.some((own, i) => own.some((each) => cellOf(each, i) !== i))).toBe(true);
      return void outcomes.refused++;
    }
    expectSpread();
    // The order in which iterations append to one list is the user's race.
    const sorted = (cells) =>
      cells.map((cell) => ({
        ...cell,
        list: cell.list.slice(0, 2),
        rest: new Set(cell.list.slice(2)),
      }));
    expect(sorted(data)).toEqual(sorted(expected));
    outcomes.serial++;
  });
  fc.assert(property, { seed: 5, numRuns: 150 });
  expect(Math.min(outcomes.serial, outcomes.refused)).toBeGreaterThan(0);
});
