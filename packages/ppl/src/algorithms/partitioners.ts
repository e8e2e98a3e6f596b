import { sharedArray } from '@concrt/scheduler';
import { describeValue, requireInteger, runtime } from '@concrt/scheduler/internal';

/**
 * The default. Ranges are sized by the clock and split whenever a thread is free or an iteration
 * blocks, and cancellation is seen after each iteration. C++ `auto_partitioner`.
 */
export class AutoPartitioner {
  readonly kind = 'auto';
}

/**
 * One even range for each processor, never split, and never canceled once begun.
 * C++ `static_partitioner`.
 */
export class StaticPartitioner {
  readonly kind = 'static';
}

/**
 * Ranges of at least `chunk` iterations, never split. Threads are balanced, and cancellation is
 * seen, between ranges. C++ `simple_partitioner`.
 */
export class SimplePartitioner {
  readonly kind = 'simple';

  /** @throws TypeError or RangeError unless `chunk` is a whole number from 1 up */
  constructor(readonly chunk: number) {
    requireInteger(chunk, "SimplePartitioner's chunk", 1);
  }
}

const MAX_RANGES = 256;

/**
 * Like `StaticPartitioner`, but each thread gets the range that it had last time, which is still in
 * its cache. Keep one object for a loop that is run again and again. C++ `affinity_partitioner`.
 */
export class AffinityPartitioner {
  readonly kind = 'affinity';
  /** The context that last had each range, plus one. Whoever takes a range writes it. */
  private readonly owners = sharedArray(Int32Array, MAX_RANGES);

  /** @internal */
  assign(rangeCount: number): Assignment {
    return { owners: this.owners, taken: sharedArray(Int32Array, rangeCount) };
  }
}

/** How a loop is cut up among threads. None of them blocks, or throws after it is made. */
export type Partitioner =
  AutoPartitioner | StaticPartitioner | SimplePartitioner | AffinityPartitioner;

/** `total` iterations in `count` runs, as even as can be. */
export interface Chunks {
  readonly count: number;
  readonly total: number;
}

export function chunkStart({ count, total }: Chunks, chunk: number): number {
  return chunk * Math.floor(total / count) + Math.min(chunk, total % count);
}

export function requirePartitioner(value: unknown): void {
  const kinds = [AutoPartitioner, StaticPartitioner, SimplePartitioner, AffinityPartitioner];
  if (value === undefined || kinds.some((kind) => value instanceof kind)) return;
  throw new TypeError(
    `The partitioner must be an instance, such as new StaticPartitioner(), but is ${describeValue(value)}.`,
  );
}

/** Undefined where the scheduler is to cut the loop up as it goes. */
export function chunksFor(partitioner: Partitioner | undefined, total: number): Chunks | undefined {
  if (partitioner === undefined || partitioner.kind === 'auto') return undefined;
  const wanted =
    partitioner.kind === 'simple' ? Math.floor(total / partitioner.chunk) : runtime.concurrency();
  return { count: Math.min(total, Math.max(1, wanted)), total };
}

/** One run's view of an `AffinityPartitioner`. `taken` is set from 0 by whoever gets a range. */
export interface Assignment {
  readonly owners: Int32Array;
  readonly taken: Int32Array;
}

export function assignmentFor(
  partitioner: Partitioner | undefined,
  { count }: Chunks,
): Assignment | undefined {
  return partitioner?.kind === 'affinity' ? partitioner.assign(count) : undefined;
}

/** Takes this thread's old range if it is free, else one that nobody had, else any. */
export function takeRange({ owners, taken }: Assignment): number {
  const me = runtime.contextId + 1;
  for (const wanted of [me, 0, undefined]) {
    for (let range = 0; range < taken.length; range++) {
      if ((wanted ?? owners[range]) !== owners[range] || Atomics.exchange(taken, range, 1) === 1)
        continue;
      // A thread that is covering for a late one does not take over its range for good.
      if (wanted !== undefined || !owners.subarray(0, taken.length).includes(me)) {
        owners[range] = wanted === 0 && owners.includes(me) ? 0 : me;
      }
      return range;
    }
  }
  throw new RangeError('More ranges were taken than there are.');
}
