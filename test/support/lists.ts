import fc from 'fast-check';
import * as ppl from '@concrt/ppl';

/** A seeded source of whole numbers below 2^32. */
export function randomFrom(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0);
}

const awkward = fc.oneof(
  fc.constantFrom(NaN, 0, -0, Infinity, -Infinity),
  fc.double(),
  fc.integer(),
);

/** Lists of the given lengths: of a few awkward values many times over, or mostly distinct. */
export const numbers = (lengths: number[]) =>
  fc
    .tuple(fc.constantFrom(...lengths), fc.array(awkward, { minLength: 1 }), fc.boolean(), fc.nat())
    .map(([length, pool, isVaried, seed]) => {
      const random = randomFrom(seed);
      return Array.from({ length }, () =>
        isVaried && random() > 2 ** 29
          ? (random() - 2 ** 31) / 7
          : pool[(random() >>> 8) % pool.length],
      );
    });

export const partitioners = fc.oneof(
  fc.constantFrom(
    undefined,
    new ppl.AutoPartitioner(),
    new ppl.StaticPartitioner(),
    new ppl.AffinityPartitioner(),
  ),
  fc.constantFrom(1, 7, 64, 1e6).map((chunk) => new ppl.SimplePartitioner(chunk)),
);

/** Compares by `Object.is`, and is quick on long lists. */
export function expectSame(actual: ArrayLike<unknown>, expected: ArrayLike<unknown>) {
  expect(actual.length).toBe(expected.length);
  const at = Array.from(expected).findIndex((item, index) => !Object.is(item, actual[index]));
  if (at >= 0) throw new Error(`At ${at}: expected ${expected[at]}, but got ${actual[at]}.`);
}
