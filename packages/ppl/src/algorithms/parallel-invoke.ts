import { capture } from '@concrt/scheduler';
import * as scheduler from '@concrt/scheduler/internal';
import type { Synchronous } from './synchronous';

// Local constants, so that a fork does not go through the module's getters.
const { forkMany, forkPair } = scheduler;

/** What a list of functions returns, as a tuple. */
export type ResultsOf<Tasks extends readonly (() => unknown)[]> = {
  -readonly [Index in keyof Tasks]: ReturnType<Tasks[Index]>;
};

/**
 * Runs any number of functions in parallel, and returns their results in the order given.
 * C++ `parallel_invoke`. The last one runs on the calling thread. A result from another thread is
 * a copy, but for the captures in it. Forks are cheap enough to nest at every level of a recursion.
 *
 * Blocks until every function has ended. If one throws, those not yet started are dropped and one
 * of the errors is rethrown. If an enclosing group is canceled, they are dropped too and the
 * calling task is unwound.
 * @throws TypeError if an argument is not a function, or is async
 * @throws CaptureWriteError if a function writes to something that is not shared
 * @throws CaptureError if a function uses or returns something that cannot move between threads
 */
export function parallelInvoke<
  Tasks extends readonly (() => unknown)[],
  Keys extends PropertyKey = never,
>(...tasks: Tasks & readonly Synchronous<Keys>[]): ResultsOf<Tasks>;
export function parallelInvoke(...tasks: (() => unknown)[]): unknown[] {
  if (tasks.length === 2 && typeof tasks[0] === 'function' && typeof tasks[1] === 'function') {
    return forkPair(tasks[0], tasks[1]);
  }
  return invokeAny(...tasks);
}

function invokeAny(...tasks: (() => unknown)[]): unknown[] {
  for (let index = 0; index < tasks.length; index++) {
    if (typeof tasks[index] !== 'function')
      scheduler.requireFunction(tasks[index], `parallelInvoke's argument ${index + 1}`);
  }
  return forkMany(tasks);
}

/**
 * `parallelInvoke` on the workers alone, so that this thread's event loop stays free. The captures
 * are copied at the call. It rejects with what `parallelInvoke` would throw, and is canceled only with the task that calls it.
 */
export async function parallelInvokeAsync<
  Tasks extends readonly (() => unknown)[],
  Keys extends PropertyKey = never,
>(...tasks: Tasks & readonly Synchronous<Keys>[]): Promise<ResultsOf<Tasks>> {
  tasks.forEach((task, index) => {
    scheduler.requireFunction(task, `parallelInvokeAsync's argument ${index + 1}`);
    scheduler.admit(task, 'task');
  });
  const work = capture(
    () => [forkMany, tasks],
    () => forkMany([...tasks]),
  );
  const future = scheduler.spawn(work, {
    result: 'value',
    observer: 'maker',
    isNested: true,
    mayRefuse: true,
  });
  return future.consumeAsync() as Promise<ResultsOf<Tasks>>;
}
