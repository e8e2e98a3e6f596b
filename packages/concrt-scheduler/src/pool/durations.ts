/** Counts of durations in shared memory, in buckets whose width grows with the duration. */
import { histogramOf, type Histogram, type Tally } from '../platform/histogram';
import { count, readCounter } from './statistics';

/** The middle of a bucket is then within 2.2% of all that it holds. */
const BUCKETS_PER_DOUBLING = 16;
/** Powers of two, in nanoseconds: 128 ns and 39 hours. The end buckets take what lies beyond. */
const [SHORTEST, LONGEST] = [7, 47];

/** `durations` is the address of this many pairs in a row. */
export const DURATION_BUCKETS = (LONGEST - SHORTEST) * BUCKETS_PER_DOUBLING;

export function addDuration(durations: number, nanoseconds: number): void {
  const place = (Math.log2(Math.max(nanoseconds, 1)) - SHORTEST) * BUCKETS_PER_DOUBLING;
  count(durations, 2 * Math.min(Math.max(Math.floor(place), 0), DURATION_BUCKETS - 1));
}

/** A new histogram of what has been added so far. */
export function readDurations(durations: number): Histogram {
  const tallies = Array.from({ length: DURATION_BUCKETS }, (_, bucket): Tally => {
    const middle = 2 ** (SHORTEST + (bucket + 0.5) / BUCKETS_PER_DOUBLING);
    return [Math.round(middle), readCounter(durations, 2 * bucket)];
  });
  return histogramOf(tallies.filter(([, seen]) => seen > 0));
}
