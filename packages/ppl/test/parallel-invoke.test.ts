import { CaptureError, CaptureWriteError, capture, parallelInvoke, sharedArray } from '@concrt/ppl';
import { IS_COMPILED, IS_CHECKED, thrownBy } from '../../../test/support/threads';

function fib(n) {
  if (n < 2) return n;
  const [a, b] = parallelInvoke(
    () => fib(n - 1),
    () => fib(n - 2),
  );
  return a + b;
}

test('fib forks at every level', () => {
  // Checking takes each of the forks through the codec.
  const [n, expected] = IS_CHECKED ? [13, 233] : [28, 317_811];
  for (let round = 0; round < 3; round++) expect(fib(n)).toBe(expected);
});

test('every leaf of a tree runs once', () => {
  const visits = sharedArray(Int32Array, IS_CHECKED ? 200 : 300_000);
  const visit = (from, to) => {
    if (to - from === 1) return void Atomics.add(visits, from, 1);
    const third = from + Math.ceil((to - from) / 3);
    parallelInvoke(
      () => visit(from, third),
      () => visit(third, to),
    );
  };
  visit(0, visits.length);
  expect(visits.every((count) => count === 1)).toBe(true);
});

test.each([0, 1, 2, 3, 200])('%d functions give their results in order', (length) => {
  const tasks = Array.from({ length }, (_, index) => () => ({ index }));
  expect(parallelInvoke(...tasks)).toEqual(tasks.map((task) => task()));
});

test.each([undefined, null, 0, 'text', { code: 7 }])('a thrown %p is rethrown', (value) => {
  const fail = () => {
    throw value;
  };
  expect(thrownBy(() => parallelInvoke(fail, () => 1))).toEqual(value);
  expect(thrownBy(() => parallelInvoke(() => 1, fail))).toEqual(value);
});

test('a throw deep in a tree reaches the top, and can be caught half-way', () => {
  const depth = IS_CHECKED ? 6 : 17;
  const count = (level, index, catchAt) => {
    if (level === depth && index === 5) throw new RangeError('leaf 5');
    if (level === depth) return 1;
    try {
      const [a, b] = parallelInvoke(
        () => count(level + 1, 2 * index, catchAt),
        () => count(level + 1, 2 * index + 1, catchAt),
      );
      return a + b;
    } catch (error) {
      if (level === catchAt && error instanceof RangeError) return 0;
      throw error;
    }
  };
  expect(() => count(0, 0, -1)).toThrow('leaf 5');
  expect(count(0, 0, 2)).toBe(0.75 * 2 ** depth);
});

test('bad functions are refused before any runs', () => {
  const runs = sharedArray(Int32Array, 1);
  const run = () => runs[0]++;
  let total = 0;
  expect(() => parallelInvoke(7 as never, run)).toThrow(/argument 1 must be a function, but is 7/);
  expect(() => parallelInvoke(async () => 1, run)).toThrow(TypeError);
  expect(() => parallelInvoke(run, () => total++)).toThrow(CaptureWriteError);
  expect([runs[0], total]).toEqual([0, 0]);
});

test("an arrow's this that cannot be read is refused, and a list or a variable cures that", () => {
  class Scaler {
    factor = 3;
    reader() {
      return () => this.factor;
    }
    listed() {
      const read = capture(
        () => [this],
        () => this.factor,
      );
      return parallelInvoke(read, read);
    }
  }
  const scaler = new Scaler();
  if (IS_COMPILED) {
    expect(parallelInvoke(scaler.reader(), () => 0)).toEqual([3, 0]);
  } else {
    const error = thrownBy(() => parallelInvoke(scaler.reader(), () => 0));
    expect(error).toBeInstanceOf(CaptureError);
    expect(error.message).toMatch(/const self = this/);
  }
  expect(scaler.listed()).toEqual([3, 3]);
  const read = () => scaler.factor;
  expect(parallelInvoke(read, read)).toEqual([3, 3]);
});
