/** The one rhythm in which every contender is timed. onetbb.cpp has the same. */
import { performance } from 'node:perf_hooks';
import type { Contest } from '../row';

/** The mean of a block's runs, in milliseconds. */
export interface Block {
  readonly milliseconds: number;
  readonly mainThread?: number;
}

export type TimeBlock = (runs: number) => Promise<Block>;

/**
 * The runs are back to back, as in a program that repeats a loop. Their results are checked
 * afterwards, since a check between two runs would give the threads time to park.
 */
export async function enter(contest: Contest, name: string): Promise<TimeBlock> {
  const run = await contest.contenders[name]();
  return async (runs) => {
    const results = new Array<unknown>(runs);
    contest.reset?.();
    const idleBefore = performance.nodeTiming.idleTime;
    const started = performance.now();
    for (let index = 0; index < runs; index++) {
      const result = run();
      results[index] = result instanceof Promise ? await result : result;
    }
    const elapsed = performance.now() - started;
    const idle = performance.nodeTiming.idleTime - idleBefore;
    for (const result of new Set(results)) contest.check(result, name);
    const { timeOf } = contest;
    if (!timeOf) return { milliseconds: elapsed / runs, mainThread: (elapsed - idle) / runs };
    return { milliseconds: results.map(timeOf).reduce((total, time) => total + time) / runs };
  };
}
