import * as ppl from '@concrt/ppl';
import {
  AffinityPartitioner,
  SimplePartitioner,
  StaticPartitioner,
  parallelFor,
  sharedArray,
} from '@concrt/ppl';
import { Event } from '@concrt/scheduler';
import { expectSame } from '../../../../test/support/lists';
import { fail, pass } from '../../../../test/support/tasks';
import {
  CONCURRENCY,
  awaitCount,
  makeCounter,
  meet,
  pause,
  raise,
  threadId,
} from '../../../../test/support/threads';

/** A step for work functions. It is slow until a second thread has called it. */
function attractor() {
  const [first, hasCompany] = [sharedArray(Int32Array, [-1]), makeCounter()];
  const step = () => {
    if (hasCompany[0] === 1) return;
    const earlier = Atomics.compareExchange(first, 0, -1, threadId());
    if (earlier !== -1 && earlier !== threadId()) Atomics.store(hasCompany, 0, 1);
    else Atomics.wait(hasCompany, 0, 0, 3);
  };
  return [step, () => expect(hasCompany[0]).toBe(1)] as const;
}

let sums = 0;

/** Each has a text of its own, so that the scheduler has not yet found it too light to share. */
const freshSum = (step) =>
  ppl.capture(
    () => [step],
    new Function('step', `return (word, n, i) => (${++sums}, step(), +word + n + i);`)(step),
  );

const words = Array.from({ length: 4096 }, (_, i) => `${(i * 7919) % 4096}`);

describe.each([
  undefined,
  new StaticPartitioner(),
  new SimplePartitioner(7),
  new AffinityPartitioner(),
])('across threads, with %p', (partitioner) => {
  test.each<[string, (values: number[]) => ppl.MutableList<number>]>([
    ['plain', (values) => values],
    ['typed', (values) => Int32Array.from(values)],
    ['shared', (values) => sharedArray(Int32Array, values)],
  ])('a transform fills a %s list', async (_, form) => {
    for (const transform of [ppl.parallelTransform, ppl.parallelTransformAsync]) {
      const [step, expectCompany] = attractor();
      const into = form([...words.keys()]);
      await transform(words, into, freshSum(step), { into, partitioner });
      expectSame(
        into,
        words.map((word, i) => +word + 2 * i),
      );
      expectCompany();
    }
  });
});

test.each<[string, (step: () => void) => unknown, unknown]>([
  [
    'a reduction of strings',
    (step) => ppl.parallelReduce(words, '', (a, b) => (step(), a + b)),
    words.join(''),
  ],
  [
    'a shared reduction',
    (step) =>
      ppl.parallelReduce(
        sharedArray(Int32Array, words.map(Number)),
        '' as never,
        (a, b) => (step(), `${a}${b}` as never),
      ),
    words.join(''),
  ],
  ...(['parallelSort', 'parallelBufferedSort', 'parallelRadixsort'] as const)
    .flatMap((name) =>
      [String, Number].map((type): [string, (step) => unknown, unknown] => [
        `${name} of ${type.name}s`,
        (step) =>
          ppl[name](
            words.map((word) => type(word)),
            (a, b = 0) => (step(), +a - +b),
          ).join(),
        [...words.keys()].join(),
      ]),
    )
    .filter(([title]) => title !== 'parallelSort of Numbers'),
])('%s is right across threads', (_, run, expected) => {
  const [step, expectCompany] = attractor();
  expect(run(step)).toBe(expected);
  expectCompany();
});

test('a thread gets only its slices', () => {
  const [step, expectCompany] = attractor();
  // It could not be copied, and the caller starts with it.
  const items = [new WeakMap(), ...words];
  expect(ppl.parallelTransform(items, (item) => (step(), typeof item))[0]).toBe('object');
  expectCompany();

  const [again, home] = [attractor()[0], threadId()];
  const measure = (slice, sizes) => (
    again(),
    threadId() === home ? sizes : [slice.buffer.byteLength]
  );
  const sizes = ppl.parallelReduce(new Uint8Array(100_000), [] as number[], measure, (a, b) => [
    ...a,
    ...b,
  ]);
  expect(sizes.length).toBeGreaterThan(0);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(50_000);
});

test("another thread's error, or its write to an item, reaches the caller", () => {
  const home = threadId();
  const run = (action) => {
    const [step] = attractor();
    const items = words.map((word) => ({ word }));
    ppl.parallelForEach(items, (item) => (step(), threadId() !== home && action(item)));
    return items;
  };
  expect(() => run(fail)).toThrow('It failed.');
  expect(run((item) => (item.word = 'moved'))).toContainEqual({ word: 'moved' });
});

describe('the partitioners differ:', () => {
  const SIZE = 100;
  const TOTAL = SIZE * CONCURRENCY;

  /** Which thread ran each hundred, with every hundred begun at once. */
  function ownersUnder(partitioner) {
    const [barrier, owners] = [makeCounter(), sharedArray(Int32Array, TOTAL)];
    const body = (i) => {
      if (i % SIZE === 0) meet(barrier, CONCURRENCY);
      if (i < 10) pause(1);
      owners[i] = threadId();
    };
    parallelFor(0, TOTAL, body, { partitioner });
    expectSame(
      owners,
      owners.map((_, i) => owners[i - (i % SIZE)]),
    );
    return [...new Set(owners)];
  }

  test('auto lets an iteration wait for the next', () => {
    const gate = new Event();
    parallelFor(0, TOTAL, (i) => (i === 50 ? pass(gate) : i === 51 && gate.set()));
  });

  test('static gives each thread one range, and never splits it', () => {
    expect(ownersUnder(new StaticPartitioner()).length).toBe(CONCURRENCY);
  });

  test('simple makes ranges of at least its chunk, and balances between them', () => {
    expect(ownersUnder(new SimplePartitioner(SIZE - 10)).length).toBe(CONCURRENCY);
    const done = makeCounter();
    const body = (i) => (i === 0 ? awaitCount(done, TOTAL / 2 + 10) : raise(done));
    parallelFor(0, TOTAL, body, { partitioner: new SimplePartitioner(10) });
  });

  test('affinity gives a thread the range that it had before', () => {
    const partitioner = new AffinityPartitioner();
    let before = ownersUnder(partitioner);
    for (let round = 0; round < 10; round++) {
      const after = ownersUnder(partitioner);
      // A thread that is new to the loop may take any range.
      if (after.every((owner) => before.includes(owner))) expect(after).toEqual(before);
      before = after;
    }
  });

  test.each([
    [new ppl.AutoPartitioner(), 1],
    [new SimplePartitioner(10), 10],
    [new StaticPartitioner(), SIZE],
  ])('after a cancel, %p ends the range at %d', (partitioner, end) => {
    const [visits, group] = [sharedArray(Int32Array, TOTAL), new ppl.TaskGroup()];
    const body = (i) => {
      if (i === 0) group.cancel();
      for (const deadline = Date.now() + 20_000; !group.isCanceling() && Date.now() < deadline;)
        pause(1);
      visits[i] = 1;
    };
    group.runAndWait(() => parallelFor(0, TOTAL, body, { partitioner }));
    expect(visits.subarray(0, end).includes(0)).toBe(false);
    expect(visits.filter(Boolean).length).toBeLessThanOrEqual(end * CONCURRENCY);
  });
});

test('a long list is shared out evenly, however often a short one was not worth it', () => {
  const [barrier, partitioner] = [makeCounter(), new StaticPartitioner()];
  const visit = (items) =>
    ppl.parallelForEach(items, (item) => item && meet(barrier, CONCURRENCY), { partitioner });
  for (let round = 0; round < 200; round++) visit(Array(20).fill(false));
  visit(Array.from({ length: 100_000 * CONCURRENCY }, (_, i) => i % 100_000 === 0));
  expect(barrier[0]).toBe(CONCURRENCY);
});
