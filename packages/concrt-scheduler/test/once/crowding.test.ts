import { availableParallelism } from 'node:os';
import { parallelFor, parallelInvoke } from '@concrt/ppl';
import { makeCounter, meet, raise, threadId } from '../../../../test/support/threads';
import { withScheduler } from '../support/helpers';
import '../support/watchdog';

const THREADS = availableParallelism() + 2;
const DEADLINE_MS = 30_000;

/** A barrier that keeps its core, and does `work` until all have come. */
function meetWhile(barrier: Int32Array, work: () => void) {
  raise(barrier);
  for (const deadline = Date.now() + DEADLINE_MS; Atomics.load(barrier, 0) < THREADS; work())
    if (Date.now() > deadline) throw new Error(`Only ${barrier[0]} of ${THREADS} arrived in time.`);
  return threadId();
}

const nothing = () => {};
const loop = () => parallelFor(0, 100, (i) => Math.sqrt(i));

test.each<[string, (barrier: Int32Array) => number]>([
  ['sleep', (barrier) => meet(barrier, THREADS)],
  ['spin', (barrier) => meetWhile(barrier, nothing)],
  ['run loops', (barrier) => meetWhile(barrier, loop)],
])('tasks that %s until all have begun get more threads than there are cores', (_, arrive) => {
  withScheduler({ maxConcurrency: THREADS }, (scheduler) => {
    const barrier = makeCounter();
    const tasks = Array.from({ length: THREADS }, () => () => arrive(barrier));
    expect(new Set(scheduler.run(() => parallelInvoke(...tasks))).size).toBe(THREADS);
  });
});
