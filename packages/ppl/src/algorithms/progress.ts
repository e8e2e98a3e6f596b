/** Counts finished items across threads, for `onProgress`. */
import { sharedArray } from '@concrt/scheduler';
import { runtime } from '@concrt/scheduler/internal';

/** A count for each context, a cache line apart. Only that context writes it. */
export type Meter = Float64Array;

const STRIDE = 8;
const OWN = runtime.contextId * STRIDE;

export function tally(meter: Meter | undefined, count: number): void {
  if (meter) meter[OWN] += count;
}

/** Reports on the calling thread: only when the count has changed, and the total only at the end. */
export class Progress {
  readonly meter: Meter = sharedArray(Float64Array, runtime.maxContexts * STRIDE);
  private reported = 0;

  constructor(
    private readonly total: number,
    private readonly onProgress: (done: number, total: number) => void,
  ) {}

  private get done(): number {
    let done = 0;
    for (let context = runtime.contextCount() - 1; context >= 0; context--)
      done += this.meter[context * STRIDE];
    return Math.floor(done);
  }

  report(): void {
    const { done } = this;
    if (done > this.reported && done < this.total)
      this.onProgress((this.reported = done), this.total);
  }

  finish(): void {
    const total = this.total === Infinity ? this.done : this.total;
    this.onProgress(total, total);
  }
}
