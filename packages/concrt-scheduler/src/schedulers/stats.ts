import type { Handle } from '../identity/handle';
import { words } from '../memory/arena';
import { STORE_CAPACITY, storeBytes } from '../memory/pages';
import type { Histogram } from '../platform/histogram';
import { readDurations } from '../pool/durations';
import { SCHEDULER } from '../pool/scheduler-record';
import { readCounter } from '../pool/statistics';
import { waitingTasks } from '../pool/task-meter';

/** What a scheduler has done since it was made. */
export interface SchedulerStats {
  /** Tasks of groups, lightweight tasks, and the parts of forks and loops that changed threads. */
  readonly tasks: number;
  /** Work that one thread took from another's deque. */
  readonly steals: number;
  /** Times that a context gave up its processor to wait. */
  readonly blocks: number;
  /** Its worker threads now. */
  readonly threads: number;
  /** The most that it has had at one time. */
  readonly peakThreads: number;
  /** How many it has started in all. */
  readonly threadsStarted: number;
  /** Milliseconds that its workers have spent in finished tasks, not counting waits. */
  readonly busyTime: number;
  /**
   * Tasks that are waiting for a worker now: each `Task`, lightweight task, `Async` twin, agent, or
   * turn of a block's function. This field and those below are not enumerable, so read them by name.
   */
  readonly queuedTasks: number;
  /** Bytes in use in the shared store, which all schedulers share. */
  readonly storeBytes: number;
  /** The most bytes that the store can hold. */
  readonly storeCapacity: number;
  /**
   * Nanoseconds that each task waited before it started, to within 3%, since the scheduler was
   * made. It is a copy, made when this property is first read.
   */
  readonly waitTime: Histogram;
  /** The same for the time from a task's start to its end, or to the settling of an async body. */
  readonly runTime: Histogram;
}

/** @param scheduler its handle, which keeps the record alive until the histogram is read */
function lazyHistogram(scheduler: Handle, durations: number): PropertyDescriptor {
  let histogram: Histogram | undefined;
  return { get: () => (histogram ??= readDurations(scheduler.record + durations)) };
}

export function statsOf(scheduler: Handle): SchedulerStats {
  const { record } = scheduler;
  const counts = {
    tasks: readCounter(record, SCHEDULER.tasks),
    steals: readCounter(record, SCHEDULER.steals),
    blocks: readCounter(record, SCHEDULER.blocks),
    threads: Atomics.load(words, record + SCHEDULER.workers),
    peakThreads: words[record + SCHEDULER.peakWorkers],
    threadsStarted: words[record + SCHEDULER.workersStarted],
    busyTime: readCounter(record, SCHEDULER.busyMicroseconds) / 1000,
  };
  const load: Record<Exclude<keyof SchedulerStats, keyof typeof counts>, PropertyDescriptor> = {
    queuedTasks: { value: waitingTasks(record) },
    storeBytes: { value: storeBytes() },
    storeCapacity: { value: STORE_CAPACITY },
    waitTime: lazyHistogram(scheduler, SCHEDULER.waitTimes),
    runTime: lazyHistogram(scheduler, SCHEDULER.runTimes),
  };
  return Object.defineProperties(counts, load) as SchedulerStats;
}
