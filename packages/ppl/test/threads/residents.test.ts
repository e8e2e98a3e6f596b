import {
  CaptureWriteError,
  Combinable,
  capture,
  createTask,
  everywhere,
  parallelFor,
  sharedArray,
} from '@concrt/ppl';
import fc from 'fast-check';
import { makeCounter, meet, threadId, thrownBy } from '../../../../test/support/threads';

/** Enough sharings for a site to become resident, even after a few that did not fit. */
const ROUNDS = 12;
const caller = threadId();

const rounds = <Result>(action: (round: number) => Result) =>
  Array.from({ length: ROUNDS }, (_, round) => action(round));

test('a site that is shared again finds its arrays on the worker', () => {
  const met = everywhere(() => new WeakSet());
  const items = sharedArray(Int32Array, [7]);
  const results = rounds((round) =>
    createTask(() => {
      const wasMet = met.has(items);
      met.add(items);
      return [items[0] + round, wasMet, threadId()];
    }).get(),
  );
  expect(results.map(([sum]) => sum)).toEqual(rounds((round) => 7 + round));
  expect(results.some(([, wasMet]) => wasMet)).toBe(true);
  expect(results.map(([, , thread]) => thread)).not.toContain(caller);
});

test('a site that is shared with two sets of arrays in turn keeps both on the worker', () => {
  const met = everywhere(() => new WeakSet());
  const firstOf = (items) =>
    createTask(() => {
      const wasMet = met.has(items);
      met.add(items);
      return [items[0], wasMet, threadId()];
    }).get();
  const both = [sharedArray(Int32Array, [7]), sharedArray(Float64Array, [8])];
  const results = rounds(() => both.map(firstOf));
  expect(results.map((pair) => pair.map(([first]) => first))).toEqual(rounds(() => [7, 8]));
  expect(results.some((pair) => pair.every(([, wasMet]) => wasMet))).toBe(true);
  expect(results.flat().map(([, , thread]) => thread)).not.toContain(caller);
});

describe.each(['read', 'listed'])('whatever changes between sharings of a %s function', (how) => {
  test('the worker sees it', () => {
    const views = [1, 2, 3].map((value) => sharedArray(Float64Array, [value]));
    const scaledBy = (factor) => (x) => x * factor;
    const change = fc.tuple(fc.nat(17), fc.nat(2));
    fc.assert(
      fc.property(fc.array(change, { minLength: 20, maxLength: 40 }), (changes) => {
        let [plain, deep, first, second]: unknown[] & Record<2 | 3, Float64Array> = [
          1,
          2,
          views[0],
          views[1],
        ];
        let config: Record<string, unknown> = { size: 1, inner: { depth: 2 } };
        let scale = scaledBy(2);
        let callback = (x) => x + 1;
        const countDown = (n) => (n === 0 ? deep : countDown(n - 1));
        const describe = (view) => [view[0], view.label, view === first];
        const steps = [
          (n) => (plain = n),
          (n) => (plain = ['text'.repeat(n * 20), -0, 5n][n]),
          (n) => (plain = [undefined, null, { n }][n]),
          (n) => (deep = n),
          (n) => (first = views[n]),
          (n) => (second = views[n]),
          () => ([first, second] = [second, first]),
          (n) => (first = sharedArray(Float64Array, [n])),
          (n) => Reflect.set(views[n], 'label', n),
          (n) => Reflect.deleteProperty(views[n], 'label'),
          (n) => (config = { size: n, inner: { depth: n } }),
          (n) => Reflect.set(config, 'absent', n),
          (n) => Object.defineProperty(config, 'size', { get: () => n, configurable: true }),
          (n) => Reflect.set(config.inner as object, 'depth', n),
          (n) => (scale = scaledBy(n)),
          (n) => (scale = (x) => x - n),
          (n) => Reflect.set(callback, 'unit', n),
          () => (callback = (x) => x + 1),
        ];
        for (const [step, n] of changes) {
          steps[step](n);
          for (let again = 0; again < 3; again++) {
            const work = () => [
              plain,
              countDown(2),
              first[0],
              describe(second),
              [config.size, config.absent, (config.inner as { depth: number }).depth],
              scale(10),
              [[1].map(callback), Reflect.get(callback, 'unit')],
            ];
            const task =
              how === 'read'
                ? work
                : capture(
                    () => [plain, countDown, first, describe, second, config, scale, callback],
                    work,
                  );
            expect(createTask(task).get()).toEqual(work());
          }
        }
      }),
      { numRuns: 6, seed: 15 },
    );
  });
});

test('a result still names the caller’s own array and function', () => {
  const [one, other] = [sharedArray(Int32Array, 1), sharedArray(Int32Array, 1)];
  const helper = () => 1;
  rounds((round) => {
    const [near, far] = round % 2 ? [one, other] : [other, one];
    const results = createTask(() => [near, far, helper]).get();
    [near, far, helper].forEach((own, index) => expect(results[index]).toBe(own));
  });
});

test('a built-in that is replaced later goes along', () => {
  const cube = (n) => createTask(() => Math.cbrt(n)).get();
  expect(rounds(() => cube(8))).toEqual(rounds(() => 2));
  const { cbrt } = Math;
  try {
    Math.cbrt = () => 42;
    expect(cube(8)).toBe(42);
  } finally {
    Math.cbrt = cbrt;
  }
  expect(cube(27)).toBe(3);
});

test('a write to a resident function fails, and later work does not see it', () => {
  const helper = () => 1;
  const mark = (target, isWriting) => (isWriting ? (target.mark = 1) : target.mark);
  const run = (isWriting) => createTask(() => mark(helper, isWriting)).get();
  rounds(() => run(false));
  expect(thrownBy(() => run(true))).toBeInstanceOf(CaptureWriteError);
  expect(rounds(() => run(false))).toEqual(rounds(() => undefined));
});

test('each call of a loop has its own Combinable, with its own initial value', () => {
  const barrier = makeCounter();
  const threads = sharedArray(Int32Array, 2);
  rounds((round) => {
    const total = new Combinable(() => round * 100);
    parallelFor(0, 2, (side) => {
      threads[side] = meet(barrier, 2 * (round + 1));
      total.local().value += side + 1;
    });
    expect(threads[0]).not.toBe(threads[1]);
    expect(total.combine((left, right) => left + right)).toBe(round * 200 + 3);
  });
});

test('a function that is only called, and then also looked at, has its properties', () => {
  const unit = Object.assign((n) => n + 1, { symbol: 'cm' });
  const symbolOf = () => unit.symbol;
  expect(rounds((round) => createTask(() => unit(round) + symbolOf()).get())).toEqual(
    rounds((round) => `${round + 1}cm`),
  );
});

test('a light loop that is compiled for its arrays follows a change of arrays or numbers', () => {
  const length = 3_000_000;
  const arrays = [1, 2, 0].map((value) => sharedArray(Int32Array, length).fill(value));
  const expected = [1, 2, 0];
  rounds((round) => {
    const [from, to] = [Math.floor(round / 4), (Math.floor(round / 4) + 1) % 3];
    const [source, target] = [arrays[from], arrays[to]];
    parallelFor(0, length, (i) => (target[i] += source[i] + round));
    expected[to] += expected[from] + round;
  });
  arrays.forEach((array, at) => expect(array.every((each) => each === expected[at])).toBe(true));
});
