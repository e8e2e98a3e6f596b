/** The other ways to run a loop, each set up as well as it can be. */
import { join } from 'node:path';
import { Piscina } from 'piscina';
import { handWorkers } from './hand-worker';
import { runRange, type Loop } from '../kernels';
import type { Share, Slice } from './pool-task';
import type { Contenders } from '../row';
import { THREADS } from '../variants';

interface Pool {
  run(task: Share | Slice | number, options: { name: string }): Promise<number>;
}

/** Threads start at once and never retire. */
const poolOptions = (concurrentTasksPerWorker: number) => ({
  filename: join(__dirname, 'pool-task.js'),
  minThreads: THREADS,
  maxThreads: THREADS,
  concurrentTasksPerWorker,
});

const makePools = {
  piscina: async (depth: number): Promise<Pool> =>
    new Piscina({ ...poolOptions(depth), recordTiming: false }),
  tinypool: async (depth: number): Promise<Pool> =>
    new (await import('tinypool')).Tinypool(poolOptions(depth)),
};

const sum = (counts: number[]): number => counts.reduce((total, count) => total + count, 0);

function withEachPool(depth: number, use: (pool: Pool) => Promise<number>): Contenders {
  const prepare = (name: keyof typeof makePools) => async () => {
    const pool = await makePools[name](depth);
    return () => use(pool);
  };
  return { piscina: prepare('piscina'), tinypool: prepare('tinypool') };
}

export function serial(loop: Loop, count: number): Contenders {
  return { serial: () => () => runRange(loop, 0, count) };
}

/** The loop split over all threads. */
export function splitAmongPeers(loop: Loop, count: number): Contenders {
  const share: Share = {
    loop,
    count,
    threads: THREADS,
    cursor: new Int32Array(new SharedArrayBuffer(4)),
  };
  return {
    ...serial(loop, count),
    'hand-written': () => handWorkers(share),
    ...withEachPool(1, async (pool) => {
      share.cursor[0] = 0;
      const tasks = Array.from({ length: THREADS }, () => pool.run(share, { name: 'drain' }));
      return sum(await Promise.all(tasks));
    }),
  };
}

/** The whole loop as one call, made `calls` times in a row. */
export function oneCallToPools(loop: Loop, count: number, calls: number): Contenders {
  return withEachPool(1, async (pool) => {
    for (let call = 0; call < calls; call++) {
      await pool.run({ loop, from: 0, to: count }, { name: 'slice' });
    }
    return 0;
  });
}

/** So many tasks, each awaited before the next is made. Returns the sum of their results. */
export function roundTripsToPools(trips: number): Contenders {
  return withEachPool(1, async (pool) => {
    let total = 0;
    for (let trip = 0; trip < trips; trip++) total += await pool.run(trip, { name: 'double' });
    return total;
  });
}

const TASKS_IN_FLIGHT = 1000;
const TASKS_PER_WORKER = 16;

/** A task for each index, with the queue kept short and every worker kept fed. */
export function taskPerIndexInPools(loop: Loop, count: number): Contenders {
  return withEachPool(TASKS_PER_WORKER, async (pool) => {
    for (let first = 0; first < count; first += TASKS_IN_FLIGHT) {
      const length = Math.min(TASKS_IN_FLIGHT, count - first);
      const indices = Array.from({ length }, (_, offset) => first + offset);
      await Promise.all(
        indices.map((from) => pool.run({ loop, from, to: from + 1 }, { name: 'slice' })),
      );
    }
    return 0;
  });
}
