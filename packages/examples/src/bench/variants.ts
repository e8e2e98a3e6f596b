/** Contenders that run the code of `concrt` in a process of their own, with other settings. */
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import type { SpeedGoal } from './row';

/** Every other contender gets this many threads. */
export const THREADS = Number(process.env.CONCRT_MAX_CONCURRENCY) || availableParallelism();

export const COMPILED = 'compiled';
export const ALONE = '1 thread';
export const CROWDED = '16 threads';

/** What each adds to the environment. One runs in the quick form if a goal of the row names it. */
export const VARIANTS: Record<string, NodeJS.ProcessEnv> = {
  [COMPILED]: {
    NODE_OPTIONS: `--import=${pathToFileURL(require.resolve('@concrt/compiler/register')).href}`,
  },
  [ALONE]: { CONCRT_MAX_CONCURRENCY: '1' },
  [CROWDED]: { CONCRT_MAX_CONCURRENCY: '16' },
};

/** The contenders whose closures have lists, by hand or from the compiler. They all have the same goal. */
const LISTED = ['listed', COMPILED];

export const whenListed = (goal: SpeedGoal): SpeedGoal[] => LISTED.map((of) => ({ ...goal, of }));

/** Speeds against serial code: of plain code, and with lists. */
export function speedUp(plain: number, listed?: number): SpeedGoal[] {
  const versus = 'serial';
  return [{ versus, atLeast: plain }, ...(listed ? whenListed({ versus, atLeast: listed }) : [])];
}

/** For a row of 100 ms or more: far more threads than cores must not lose to the baseline. */
export const whenCrowded = (versus = 'serial'): SpeedGoal => ({ of: CROWDED, versus, atLeast: 1 });
