/** What the server measures of itself. */
import { monitorEventLoopDelay, type Histogram } from 'node:perf_hooks';
import { CurrentScheduler } from '@concrt/scheduler';

/** Node times the gap between two ticks of a timer, so its period is not delay. */
export const TICK_MS = 10;

/** Sizes are in bytes, and the heap is the main thread's. */
export interface Sample {
  readonly seconds: number;
  readonly rss: number;
  readonly heap: number;
  readonly store: number;
  readonly threads: number;
}

/** In milliseconds. */
export interface Spread {
  readonly p50: number;
  readonly p99: number;
  readonly max: number;
}

/** All but `recentDelay`, which is since the last reading, cover the whole run. */
export interface Reading {
  readonly sample: Sample;
  readonly recentDelay: Spread;
  readonly delay: Spread;
  readonly waitTime: Spread;
  readonly runTime: Spread;
  readonly queuedTasks: number;
  readonly threadsStarted: number;
  readonly cpuSeconds: number;
}

/** @param histogram of nanoseconds */
export function spreadOf(histogram: Histogram, lessMs = 0): Spread {
  const [p50, p99, max] = [histogram.percentile(50), histogram.percentile(99), histogram.max].map(
    (nanoseconds) => Math.max(0, nanoseconds / 1e6 - lessMs),
  );
  return { p50, p99, max };
}

export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export class Monitor {
  readonly #start = performance.now();
  readonly #delay = monitorEventLoopDelay({ resolution: TICK_MS });
  readonly #recentDelay = monitorEventLoopDelay({ resolution: TICK_MS });

  constructor() {
    this.#delay.enable();
    this.#recentDelay.enable();
  }

  sample(): Sample {
    const { rss, heapUsed: heap } = process.memoryUsage();
    const { storeBytes: store, threads } = CurrentScheduler.get().stats();
    return { seconds: (performance.now() - this.#start) / 1000, rss, heap, store, threads };
  }

  read(): Reading {
    const { waitTime, runTime, queuedTasks, threadsStarted } = CurrentScheduler.get().stats();
    const recentDelay = spreadOf(this.#recentDelay, TICK_MS);
    this.#recentDelay.reset();
    return {
      sample: this.sample(),
      recentDelay,
      delay: spreadOf(this.#delay, TICK_MS),
      waitTime: spreadOf(waitTime),
      runTime: spreadOf(runTime),
      queuedTasks,
      threadsStarted,
      cpuSeconds: cpuSeconds(),
    };
  }
}
