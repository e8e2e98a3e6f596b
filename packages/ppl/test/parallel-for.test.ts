import { CaptureWriteError, Combinable, parallelFor, sharedArray } from '@concrt/ppl';
import { thrownBy } from '../../../test/support/threads';

function isPrime(n) {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n >= 2;
}

function indicesOf(first, last, step) {
  const seen = new Combinable<number[]>(() => []);
  parallelFor(first, last, step, (i) => seen.local().value.push(i));
  return seen.combine((a, b) => a.concat(b)).sort((a, b) => a - b);
}

test('the primes below 200,000', () => {
  const found = new Combinable(() => ({ count: 0, sum: 0 }));
  parallelFor(0, 200_000, (i) => {
    if (!isPrime(i)) return;
    const { value } = found.local();
    value.count++;
    value.sum += i;
  });
  const total = found.combine((a, b) => ({ count: a.count + b.count, sum: a.sum + b.sum }));
  expect(total).toEqual({ count: 17_984, sum: 1_709_600_813 });
});

test('every length from 0 to 499 visits each index once', () => {
  const visits = sharedArray(Int32Array, 500);
  for (let length = 0; length < 500; length++) {
    visits.fill(0);
    parallelFor(0, length, (i) => Atomics.add(visits, i, 1));
    expect([...visits]).toEqual(Array.from(visits, (_, i) => Number(i < length)));
  }
});

test('a long, light loop visits each index once', () => {
  const visits = sharedArray(Uint8Array, 20_000_000);
  parallelFor(0, visits.length, (i) => {
    visits[i]++;
  });
  expect(visits.findIndex((count) => count !== 1)).toBe(-1);
});

test('a loop whose cost is uneven visits each index once', () => {
  const primes = sharedArray(Int32Array, 3000);
  const countAt = (i) => {
    let count = 1;
    for (let n = 0; n < (i > 2700 ? 5000 : 0); n++) count += Number(isPrime(n));
    return count;
  };
  parallelFor(0, 3000, (i) => Atomics.add(primes, i, countAt(i)));
  expect([...primes]).toEqual(Array.from(primes, (_, i) => (i > 2700 ? 670 : 1)));
});

const MAX = Number.MAX_SAFE_INTEGER;

test.each([
  [0, 10, 3, [0, 3, 6, 9]],
  [0, 9, 3, [0, 3, 6]],
  [-5, 2, 2, [-5, -3, -1, 1]],
  [4, 5, 100, [4]],
  [2 ** 32 - 1, 2 ** 32 + 2, 1, [2 ** 32 - 1, 2 ** 32, 2 ** 32 + 1]],
  [0, 2 ** 42, 2 ** 40, [0, 2 ** 40, 2 ** 41, 3 * 2 ** 40]],
  [MAX - 2, MAX, 1, [MAX - 2, MAX - 1]],
  [-MAX, MAX, MAX - 1, [-MAX, -1, MAX - 2]],
  [5, 5, 1, []],
  [9, 2, 1, []],
])('from %d to %d by %d', (first, last, step, expected) => {
  expect(indicesOf(first, last, step)).toEqual(expected);
});

test('many indices past 2^32', () => {
  const first = 2 ** 40;
  const visits = sharedArray(Uint8Array, 500_000);
  parallelFor(first, first + 3 * visits.length, 3, (i) => visits[(i - first) / 3]++);
  expect(visits.every((count) => count === 1)).toBe(true);
});

test('loops nest', () => {
  const cells = sharedArray(Int32Array, 20 * 20 * 20);
  parallelFor(0, 20, (x) =>
    parallelFor(0, 20, (y) => parallelFor(0, 20, (z) => cells[(x * 20 + y) * 20 + z]++)),
  );
  expect(cells.every((count) => count === 1)).toBe(true);
});

test('a throw ends a loop of 10^12 at once, and the next loop works', () => {
  const search = () =>
    parallelFor(0, 1e12, (i) => {
      if (i === 50_000) throw new SyntaxError(`found ${i}`);
    });
  expect(search).toThrow(new SyntaxError('found 50000'));
  expect(indicesOf(0, 3, 1)).toEqual([0, 1, 2]);
});

test('a variable changed between two calls is seen changed', () => {
  const out = sharedArray(Int32Array, 100_000);
  const table = [0];
  let offset = 0;
  const body = (i) => (out[i] = offset + table[0]);
  for (offset = 1; offset < 5; offset++) {
    table[0] = 10 * offset;
    parallelFor(0, out.length, body);
    expect(new Set(out)).toEqual(new Set([11 * offset]));
  }
});

describe('bad arguments', () => {
  const nothing = () => {};
  const call = parallelFor as (...args: unknown[]) => void;

  test.each([
    [[0, 9, 0, nothing], 'RangeError', /step must be at least 1, but is 0/],
    [[0, 0, -1, nothing], 'RangeError', /step must be at least 1/],
    [[0, 9, 1.5, nothing], 'RangeError', /step must be a whole number/],
    [[NaN, 9, nothing], 'RangeError', /first index .* NaN/],
    [[0, Infinity, nothing], 'RangeError', /last index/],
    [['0', 9, nothing], 'TypeError', /first index must be a number, but is the string "0"/],
    [[0, 9n, nothing], 'TypeError', /bigint/],
    [[0, 9], 'TypeError', /body must be a function/],
    [[0, 9, nothing, 2], 'TypeError', /step goes before the body/],
    [[0, 0, async () => {}], 'TypeError', /async/],
    [[0, 9, () => Promise.resolve()], 'TypeError', /promise/],
    [[0, 9, function* () {}], 'TypeError', /generator/],
  ])('%p', (args, name, message) => {
    expect(thrownBy(() => call(...args))).toMatchObject({
      name,
      message: expect.stringMatching(message),
    });
  });
});

describe.each([0, 3, 1_000_000])('a visible write, with %d iterations', (count) => {
  let sum = 0;
  const list: number[] = [];
  const state = { hits: 0, rows: [[0], [0]], seen: new Set() };

  test.each<[string, (i: number) => unknown]>([
    ['sum', (i) => (sum += i)],
    ['sum', (i) => ([sum] = [i])],
    ['list', (i) => list.push(i)],
    ['list[0]', (i) => (list[0] = i)],
    ['state.hits', () => state.hits++],
    ['state.rows[1][0]', (i) => (state.rows[1][0] = i)],
    ['state.seen', (i) => state.seen.add(i)],
    ['state', (i) => Object.assign(state, { i })],
    ['globalThis.leak', (i) => (globalThis['leak'] = i)],
  ])('to %s is refused on every call, before it happens: %p', (name, body) => {
    for (let call = 0; call < 40; call++) {
      const error = thrownBy(() => parallelFor(0, count, body));
      expect(error).toBeInstanceOf(CaptureWriteError);
      expect(error.code).toBe('capture_write');
      expect(error.message).toContain(`\`${name}\``);
      expect(error.message).toMatch(/parallel-for\.test\.ts:\d+.*(Combinable|parallelTransform)/);
    }
    expect([sum, list, state.rows[1][0], state.hits, state.seen.size]).toEqual([0, [], 0, 0, 0]);
  });
});

test('writes to shared arrays and to locals are not refused', () => {
  const grid = { rows: [sharedArray(Int32Array, 500), sharedArray(Int32Array, 500)] };
  const digits = /\d/g;
  const store = { set: (i, value) => (grid.rows[1][i] = value) };
  parallelFor(0, 500, (i) => {
    const found: string[] = [];
    digits.lastIndex = 0;
    for (let match; (match = digits.exec(String(i)));) found.push(match[0]);
    grid.rows[i & 0][i] = found.length;
    store.set(i, i);
  });
  expect([grid.rows[0][7], grid.rows[0][499], grid.rows[1][499]]).toEqual([1, 3, 499]);
});

test('a hidden write gives the serial answer or an error', () => {
  for (const count of [3, 300_000]) {
    let total = 0;
    const add = (i) => (total += i);
    let outcome: unknown;
    try {
      parallelFor(0, count, (i) => add(i));
      outcome = total;
    } catch (error) {
      outcome = (error as CaptureWriteError).code;
    }
    expect([(count * (count - 1)) / 2, 'capture_write']).toContain(outcome);
  }
});

test("an error from a copy of the body is of the caller's own class", () => {
  class Found extends Error {}
  // So long and light a loop is run as a copy by its caller too.
  const search = () =>
    parallelFor(0, 20_000_000, (index) => {
      if (index === 5_000_000) throw new Found();
    });
  expect(search).toThrow(Found);
});
