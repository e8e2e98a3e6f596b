import { createHistogram, type Histogram } from 'node:perf_hooks';

export type { Histogram };

/** A whole number above 0, and how many times it was seen. */
export type Tally = readonly [value: number, count: number];

/** Two decimal digits are finer than any tally's value, and keep a histogram near 50 KB. */
const FIGURES = 2;

/**
 * Node records one sample at a time, which would take minutes for a billion. So this goes through
 * the counts' binary digits from the top, and doubles what it has before each.
 */
export function histogramOf(tallies: readonly Tally[]): Histogram {
  let [built, spare] = [0, 1].map(() => createHistogram({ figures: FIGURES }));
  const most = Math.max(1, ...tallies.map(([, count]) => count));
  for (let digit = 2 ** Math.floor(Math.log2(most)); digit >= 1; digit /= 2) {
    spare.reset();
    spare.add(built);
    spare.add(built);
    [built, spare] = [spare, built];
    for (const [value, count] of tallies)
      if (Math.floor(count / digit) % 2 === 1) built.record(value);
  }
  return built;
}
