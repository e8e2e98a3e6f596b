/** piscina at its best: every thread starts before the input is read, and work goes in batches. */
import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';

const THREADS = Number(process.env.CONCRT_MAX_CONCURRENCY) || availableParallelism();
/** Enough to keep the threads level to the end, and few enough that messages cost little. */
const BATCHES = 16 * THREADS;

export function startPool<Task, Result>(worker: URL): Piscina<Task, Result> {
  return new Piscina({
    filename: worker.href,
    minThreads: THREADS,
    maxThreads: THREADS,
    // A worker has its next batch at hand when it ends one.
    concurrentTasksPerWorker: 2,
    recordTiming: false,
  });
}

/** Where each batch starts and ends. */
export function batches(count: number): [number, number][] {
  const size = Math.ceil(count / BATCHES);
  return Array.from({ length: Math.ceil(count / size) }, (_, batch) => [
    batch * size,
    Math.min(count, (batch + 1) * size),
  ]);
}

export async function mapInBatches<Item, Result>(
  pool: Piscina<Item[], Result[]>,
  items: Item[],
): Promise<Result[]> {
  const tasks = batches(items.length).map((range) => pool.run(items.slice(...range)));
  return (await Promise.all(tasks)).flat();
}
