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

describe('a recursion that forks three ways', () => {
  const depth = IS_CHECKED ? 3 : 9;
  const leaves = 3 ** depth;
  const fold = (level, index, leaf, onError?) => {
    if (level === depth) return [leaf(index)];
    const tasks = [0, 1, 2].map((way) => () => fold(level + 1, 3 * index + way, leaf, onError));
    try {
      return parallelInvoke(...tasks).flat();
    } catch (error) {
      if (onError && level === depth - 1) return onError(error);
      throw error;
    }
  };
  const indices = Array.from({ length: leaves }, (_, index) => index);

  test('keeps its results in order', () => {
    for (let round = 0; round < 3; round++) expect(fold(0, 0, (index) => index)).toEqual(indices);
  });

  test.each([0, 1, 2])('lets a throw from function %d be caught at once or at the top', (way) => {
    const failing = 15 + way;
    const leaf = (index) => {
      if (index === failing) throw new RangeError(`leaf ${index}`);
      return index;
    };
    expect(() => fold(0, 0, leaf)).toThrow(`leaf ${failing}`);
    const expected = indices.toSpliced(15, 3, `leaf ${failing}` as never);
    expect(fold(0, 0, leaf, (error) => [error.message])).toEqual(expected);
  });

  test('still vets the forks of other functions inside it', () => {
    const leaf = (index) => {
      let total = 0;
      return index === 16 ? parallelInvoke(Number, Number, () => total++) : index;
    };
    expect(() => fold(0, 0, leaf)).toThrow(CaptureWriteError);
  });

  test('refuses a promise from any function', () => {
    const visit = (level, index, bad) => {
      if (level === depth) return index === bad ? Promise.resolve() : 0;
      parallelInvoke(...[0, 1, 2].map((way) => () => visit(level + 1, 3 * index + way, bad)));
      return 0;
    };
    for (const bad of [15, 16, 17]) expect(() => visit(0, 0, bad)).toThrow(/must not be async/);
  });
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
