import fc from 'fast-check';
import {
  Combinable,
  ConcurrentPriorityQueue,
  ConcurrentQueue,
  ConcurrentVector,
  parallelFor,
} from '@concrt/ppl';
import { ConcurrentUnorderedMap, ConcurrentUnorderedMultimap } from '@concrt/ppl';
import { CaptureError, ConcurrentUnorderedMultiset, ConcurrentUnorderedSet } from '@concrt/ppl';
import { expectSame } from '../../../test/support/lists';
import { fail } from '../../../test/support/tasks';

const RUNS = { seed: 2015, numRuns: 30 };
const keys = fc.oneof(
  fc.constantFrom(
    NaN,
    0,
    -0,
    1,
    1n,
    '1',
    '',
    'é',
    '\ud800',
    true,
    null,
    undefined,
    2 ** 31,
    Symbol('a'),
    Symbol('a'),
    Symbol.for('a'),
  ),
  fc.integer({ min: -40, max: 40 }),
  fc.string({ unit: fc.constantFrom('a', '\0', '€'), maxLength: 3 }),
);
const values = fc.oneof(
  keys,
  fc.record({ list: fc.array(fc.double(), { maxLength: 2 }) }, { noNullPrototype: true }),
);
const steps = (...names: string[]) =>
  fc.array(fc.tuple(fc.constantFrom(...names), keys, values, fc.nat(70)), {
    maxLength: 150,
    size: 'max',
  });
const forAll = (arbitrary, body) => fc.assert(fc.property(arbitrary, body), RUNS);

test('a ConcurrentVector behaves as an array', () => {
  forAll(steps('pushBack', 'growBy', 'growToAtLeast', 'set'), (list) => {
    const [vector, twin] = [new ConcurrentVector(), [] as unknown[]];
    for (const [step, , value, n] of list) {
      const { length } = twin;
      if (step === 'pushBack') expect(vector.pushBack(value)).toBe(twin.push(value) - 1);
      if (step === 'growBy')
        expect(vector.growBy(n, value)).toBe(twin.push(...Array(n).fill(value)) - n);
      if (step === 'set' && n < length) vector.set(n, (twin[n] = value));
      if (step !== 'growToAtLeast') continue;
      expect(vector.growToAtLeast(n, value)).toBe(Math.min(n, length));
      while (twin.length < n) twin.push(value);
    }
    expect([[...vector], vector.size, vector.empty()]).toEqual([twin, twin.length, !twin.length]);
    for (const index of [-1, 0.5, twin.length]) expect(() => vector.at(index)).toThrow(RangeError);
  });
});

test('a ConcurrentQueue is first in, first out', () => {
  forAll(steps('push', 'push', 'pop'), (list) => {
    const [queue, twin] = [new ConcurrentQueue(), [] as unknown[]];
    for (const [step, , value] of list) {
      if (step === 'pop') expect(queue.tryPop()).toEqual(twin.shift());
      else queue.push(twin[twin.push(value) - 1]);
    }
    expect([[...queue], queue.empty()]).toEqual([twin, !twin.length]);
  });
});

test.each([undefined, (a, b) => b - a])(
  'a ConcurrentPriorityQueue gives the largest by %p',
  (compare) => {
    forAll(steps('push', 'push', 'push', 'pop'), (list) => {
      const [queue, twin] = [new ConcurrentPriorityQueue<number>(compare), [] as number[]];
      for (const [step, , , n] of list) {
        if (step === 'pop') expect(queue.tryPop()).toBe(twin.pop());
        else queue.push(twin[twin.push(n - 35) - 1]);
        twin.sort(compare ?? ((a, b) => a - b));
      }
      expect([[...queue], queue.size, queue.empty()]).toEqual([
        twin.reverse(),
        twin.length,
        !twin.length,
      ]);
    });
  },
);

test('a ConcurrentPriorityQueue is unchanged by a comparator that throws', () => {
  let isBroken = false;
  const queue = new ConcurrentPriorityQueue<number>((a, b) => (isBroken ? fail() : a - b));
  for (const n of [2, 4, 1, 3]) queue.push(n);
  isBroken = true;
  expect(() => queue.push(5)).toThrow(EvalError);
  expect(() => queue.tryPop()).toThrow(EvalError);
  isBroken = false;
  expect([1, 2, 3, 4, 5].map(() => queue.tryPop())).toEqual([4, 3, 2, 1, undefined]);
  expect(() => new ConcurrentPriorityQueue().push(NaN)).toThrow(TypeError);
});

test('a ConcurrentUnorderedMap and Set behave as a Map, but insert never overwrites', () => {
  forAll(steps('insert', 'set', 'update', 'delete'), (list) => {
    const [map, set, twin] = [
      new ConcurrentUnorderedMap(),
      new ConcurrentUnorderedSet(),
      new Map(),
    ];
    for (const [step, key, value] of list) {
      const had = twin.has(key);
      expect([map.has(key), set.has(key), map.get(key)]).toEqual([had, had, twin.get(key)]);
      if (step === 'delete') {
        expect([map.delete(key), set.delete(key)]).toEqual([had, twin.delete(key)]);
        continue;
      }
      expect(set.insert(key)).toBe(!had);
      if (step === 'insert') expect(map.insert(key, value)).toBe(!had);
      if (step === 'set') map.set(key, value);
      if (step === 'update') twin.set(key, (map.update(key, (old) => [old]), [twin.get(key)]));
      else if (step === 'set' || !had) twin.set(key, value);
    }
    for (const [key, value] of map) expect([twin.has(key), twin.get(key)]).toEqual([true, value]);
    expect([map.size, set.size, [...map].length, new Set(set).size]).toEqual(
      Array(4).fill(twin.size),
    );
  });
});

test('the multimap and the multiset keep every repeat', () => {
  forAll(steps('insert', 'insert', 'insert', 'delete'), (list) => {
    const [map, set, twin] = [
      new ConcurrentUnorderedMultimap(),
      new ConcurrentUnorderedMultiset(),
      new Map(),
    ];
    for (const [step, key, value] of list) {
      const old = twin.get(key) ?? [];
      expect([map.equalRange(key), set.count(key)]).toEqual([old, old.length]);
      if (step === 'delete')
        expect([map.delete(key), set.delete(key)]).toEqual([old.length, old.length]);
      else expect([map.insert(key, value), set.insert(key)]).toEqual([true, true]);
      twin.set(key, step === 'delete' ? [] : [...old, value]);
    }
    const size = [...twin.values()].flat().length;
    expect([map.size, set.size, [...map].length, [...set].length]).toEqual(Array(4).fill(size));
  });
});

test('growth keeps the order of equal keys, and may happen during a traversal', () => {
  const map = new ConcurrentUnorderedMultimap<number, number>();
  for (let i = 0; i < 3000; i++) map.insert(i % 1000, i);
  const seen: number[] = [];
  for (const [key, value] of map) if (key >= 0) map.insert(-seen.push(value), 0);
  expectSame(
    seen.sort((a, b) => a - b),
    [...Array(3000).keys()],
  );
  for (let key = 0; key < 1000; key++) expectSame(map.get(key), [key, key + 1000, key + 2000]);
  map.clear();
  expect([map.empty(), map.insert(1, 1), map.size]).toEqual([true, true, 1]);
});

test('containers hold copies, and are unchanged by what they refuse', () => {
  const [item, vector, map] = [{ n: 1 }, new ConcurrentVector(), new ConcurrentUnorderedMap()];
  vector.pushBack(item);
  item.n++;
  expect(() => vector.pushBack(new WeakMap())).toThrow(CaptureError);
  expect(() => map.set({} as never, 1)).toThrow(TypeError);
  expect(() => map.update(1, fail)).toThrow(EvalError);
  map.update(2, () => map.has(2));
  expect([[...vector], [...map]]).toEqual([[{ n: 1 }], [[2, false]]]);
});

test('a Combinable counts words in a Map, and sets bits, as a serial loop does', () => {
  forAll(fc.array(fc.nat(63), { maxLength: 300, size: 'max' }), (list) => {
    const [counts, bits] = [new Combinable(() => new Map()), new Combinable(() => 0n)];
    const add = (map, word, count) => map.set(word, (map.get(word) ?? 0) + count);
    parallelFor(0, list.length, (i) => {
      add(counts.local().value, `w${list[i]}`, 1);
      bits.local().value |= 1n << BigInt(list[i]);
    });
    const total = new Map();
    counts.combineEach((map) => map.forEach((count, word) => add(total, word, count)));
    expect(total).toEqual(list.reduce((map, n) => add(map, `w${n}`, 1), new Map()));
    expect(bits.combine((a, b) => a | b)).toBe(
      list.reduce((all, n) => all | (1n << BigInt(n)), 0n),
    );
  });
});
