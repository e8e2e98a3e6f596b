import * as ppl from '@concrt/ppl';
import { expectSame } from '../../../../test/support/lists';
import { CONCURRENCY, makeCounter, meet } from '../../../../test/support/threads';

const EACH = 3000;
const ALL = [...Array(CONCURRENCY * EACH).keys()];
const ascending = (values) => Float64Array.from(values).sort();

/** Has every thread at once take a step for each number of its own, and lists their results. */
function race<Result>(step: (number: number) => Result) {
  const barrier = makeCounter();
  const racer = (_, index) => () => {
    meet(barrier, CONCURRENCY);
    return Array.from({ length: EACH }, (_, i) => step(index * EACH + i));
  };
  return ppl.parallelInvoke(...Array.from({ length: CONCURRENCY }, racer));
}

test('appends to a vector get places of their own, which can be read at once', () => {
  const vector = new ppl.ConcurrentVector<number>();
  const places = race((n) => {
    const place = n % 2 ? vector.pushBack(n) : vector.growBy(3, n) + 2;
    return vector.at(vector.size - 1) >= 0 ? place : -1;
  });
  expectSame(
    places.flat().map((place) => vector.at(place)),
    ALL,
  );
  expect(vector.size).toBe(2 * ALL.length);
});

test("a queue gives each value once, in each producer's order", () => {
  const queue = new ppl.ConcurrentQueue<number>();
  const popped = race((n) => (queue.push(n), queue.tryPop()!));
  expectSame(ascending(popped.flat()), ALL);
  for (const list of popped) {
    for (let producer = 0; producer < CONCURRENCY; producer++) {
      const own = list.filter((n) => Math.floor(n / EACH) === producer);
      expectSame(own, ascending(own));
    }
  }
});

test('a priority queue gives each value once, and stays in order', () => {
  const queue = new ppl.ConcurrentPriorityQueue<{ n: number }>((a, b) => b.n - a.n);
  const popped = race((n) => (queue.push({ n }), n % 8 ? [queue.tryPop()!.n] : [])).flat(2);
  const rest = Array.from({ length: queue.size }, () => queue.tryPop()!.n);
  expectSame(rest, ascending(rest));
  expectSame(ascending([...popped, ...rest]), ALL);
});

test('one of the racing inserts wins, and no update or repeat is lost', () => {
  const [set, map] = [
    new ppl.ConcurrentUnorderedSet(),
    new ppl.ConcurrentUnorderedMap<string, number>(),
  ];
  const [multiset, multimap] = [
    new ppl.ConcurrentUnorderedMultiset(),
    new ppl.ConcurrentUnorderedMultimap(),
  ];
  const wins = race((n) => {
    map.update(`word ${n % 3}`, (count = 0) => count + 1);
    multiset.insert(n % 10);
    multimap.insert(n % 10, n);
    map.set(`${n}`, n).delete(`${n}`);
    return set.insert(n % EACH);
  });
  expect([wins.flat().filter(Boolean).length, set.size]).toEqual([EACH, EACH]);
  expect([...map.values()]).toEqual(Array(3).fill(ALL.length / 3));
  expect(multiset.count(7)).toBe(ALL.length / 10);
  expectSame(ascending(multimap.values()), ALL);
});

test('a Combinable has one value for each thread, round after round', () => {
  const count = new ppl.Combinable(() => 0);
  for (let round = 0; round < 5; round++) {
    race(() => count.local().value++);
    const values: number[] = [];
    count.combineEach((value) => values.push(value));
    expect(values).toEqual(Array(CONCURRENCY).fill(EACH));
    count.clear();
  }
});

test('a task that is settled and followed by racing threads tells each follower once', () => {
  const events = Array.from({ length: 100 }, () => new ppl.TaskCompletionEvent<number>());
  const results = race((n) => {
    const event = events[n % EACH];
    return event ? [[ppl.whenAny([ppl.createTask(event)]), event.set(n)] as const] : [];
  }).flat(2);
  expect(results.filter(([, won]) => won).length).toBe(100);
  expect(results.every(([task]) => task.isDone())).toBe(true);
  expect(new Set(results.map(([task]) => task.get().value)).size).toBe(100);
});
