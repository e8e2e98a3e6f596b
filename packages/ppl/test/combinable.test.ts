import { Combinable, parallelFor } from '@concrt/ppl';

const add = (a, b) => a + b;

test('with no values, combine gives the initial one and combineEach visits none', () => {
  const empty = new Combinable(() => 7);
  const visit = jest.fn();
  empty.combineEach(visit);
  expect([empty.combine(add), visit.mock.calls]).toEqual([7, []]);
});

test('values carry over from loop to loop until they are cleared', () => {
  const count = new Combinable(() => 0);
  count.local().value = 5;
  for (const expected of [200_005, 400_005]) {
    parallelFor(0, 200_000, () => count.local().value++);
    expect(count.combine(add)).toBe(expected);
  }
  count.clear();
  parallelFor(0, 200_000, () => count.local().value++);
  expect(count.combine(add)).toBe(200_000);
});

test('a merge may change its arguments, and be repeated', () => {
  const counts = new Combinable(() => new Map<number, number>());
  parallelFor(0, 90_000, (i) => {
    const { value } = counts.local();
    value.set(i % 3, (value.get(i % 3) ?? 0) + 1);
  });
  const drainInto = (into, from) => {
    for (const [key, count] of from) into.set(key, (into.get(key) ?? 0) + count);
    from.clear();
    return into;
  };
  for (let round = 0; round < 2; round++) {
    expect(Object.fromEntries(counts.combine(drainInto))).toEqual({ 0: 3e4, 1: 3e4, 2: 3e4 });
  }
});

test('a Combinable can be made and combined inside a loop', () => {
  const total = new Combinable(() => 0);
  parallelFor(0, 30, () => {
    const row = new Combinable(() => 0);
    parallelFor(0, 20_000, (i) => (row.local().value += i));
    total.local().value += row.combine(add);
  });
  expect(total.combine(add)).toBe(30 * 199_990_000);
});

test('arguments are checked', () => {
  expect(() => new Combinable(0 as never)).toThrow(/initialiser must be a function, but is 0/);
  expect(() => new Combinable(() => 0).combine(null as never)).toThrow(TypeError);
});
