import { ConcurrentUnorderedMap, ConcurrentUnorderedSet, parallelInvoke } from '@concrt/ppl';
import { elsewhere, makeCounter, meet, raise } from '../../../../test/support/threads';

const ROUNDS = 30_000;

/** Runs `use` on one thread, while another repeats `churn`. Returns what `use` does. */
function during<Result>(churn: (round: number) => void, use: () => Result): Result {
  const [barrier, done] = [makeCounter(), makeCounter()];
  const [churner, [user, result]] = parallelInvoke(
    () => {
      const id = meet(barrier);
      const deadline = Date.now() + 20_000;
      for (let round = 0; !Atomics.load(done, 0) && Date.now() < deadline; round++) churn(round);
      return id;
    },
    () => {
      try {
        return [meet(barrier), use()] as const;
      } finally {
        raise(done);
      }
    },
  );
  expect(churner).not.toBe(user);
  return result;
}

test('a key that stays is always found, and loses no update, while others come and go', () => {
  const map = new ConcurrentUnorderedMap<string, number>();
  const keys = Array.from({ length: 100 }, (_, n) => `stays ${n}`);
  for (const key of keys) map.set(key, 0);
  const wrong = during(
    (round) => void (map.set(`goes ${round}`, 0), map.delete(`goes ${round - (round >> 4)}`)),
    () => {
      let count = 0;
      for (let round = 0; round < ROUNDS; round++) {
        const [key, expected] = [keys[round % 100], Math.floor(round / 100)];
        if (!map.has(key) || map.get(key) !== expected || map.insert(key, -1)) count++;
        map.update(key, (old = NaN) => old + 1);
      }
      return count;
    },
  );
  expect([wrong, keys.map((key) => map.get(key))]).toEqual([0, keys.map(() => ROUNDS / 100)]);
});

test.each([
  ['small integers', (key: number) => key],
  ['strings', (key: number) => `value of ${key}`],
])('no key gets the value of another, as %s are removed and cleared', (_, valueOf) => {
  const map = new ConcurrentUnorderedMap<number, unknown>();
  const wrong = during(
    (round) => {
      map.delete((7 * round) % 300);
      map.set(round % 300, valueOf(round % 300));
      if (round % 500 === 0) map.clear();
    },
    () => {
      const seen: unknown[] = [];
      for (let round = 0; round < ROUNDS; round++) {
        const key = round % 300;
        const check = (value: unknown = valueOf(key)) => {
          if (value !== valueOf(key)) seen.push([key, value]);
          return valueOf(key);
        };
        check(map.get(key));
        map.update(key, check);
      }
      return seen;
    },
  );
  expect([wrong, [...map].filter(([key, value]) => value !== valueOf(key))]).toEqual([[], []]);
  expect(map.size).toBe([...map].length);
});

test('an update whose key is removed meanwhile leaves alone the key that took its place', () => {
  const map = new ConcurrentUnorderedMap<number, number>([[0, 1]]);
  const others = Array.from({ length: 1000 }, (_, n) => n + 1);
  const seen: unknown[] = [];
  map.update(0, (old) => {
    if (seen.push(old) === 1)
      elsewhere(() => void [map.delete(0), others.forEach((key) => map.set(key, 1))]);
    return 2;
  });
  expect([seen, map.get(0)]).toEqual([[1, undefined], 2]);
  expect(others.filter((key) => map.get(key) !== 1)).toEqual([]);
});

test('keys of every length and kind are told apart, and come back whole on another thread', () => {
  const lengths = [0, 1, 2, 3, 4, 5, 8, 9, 4091, 4092, 4093, 4097, 200_001];
  const texts = lengths.flatMap((length) =>
    ['\0', 'ÿ', '\u0100', '\uffff'].flatMap((unit) => [
      unit.repeat(length),
      `${'a'.repeat(length)}${unit}`,
    ]),
  );
  const others = [NaN, 'NaN', 0.5, -0.5, 1e300, Infinity, -1, 2 ** 32, 5n, '5', 5, null, 'null'];
  const keys = [...new Set([...texts, ...others])];
  const set = new ConcurrentUnorderedSet(keys);
  const [found, listed] = elsewhere(
    () => [keys.every((key) => set.has(key)), new Set(set)] as const,
  );
  expect([found, set.size, keys.every((key) => listed.has(key))]).toEqual([
    true,
    keys.length,
    true,
  ]);
});
