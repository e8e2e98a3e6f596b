import * as workerThreads from 'node:worker_threads';
import { parallelInvoke, sharedArray } from '@concrt/ppl';

export const CONCURRENCY = Number(process.env.CONCRT_MAX_CONCURRENCY);
export const IS_CHECKED = process.env.CONCRT_CHECK === '1';
export const IS_COMPILED = String(() => [() => 0]).includes('$concrt');

const DEADLINE_MS = 20_000;

export const threadId = () => workerThreads.threadId;

/** A counter that threads can wait on without the scheduler knowing. */
export const makeCounter = () => sharedArray(Int32Array, 1);

export function raise(counter: Int32Array) {
  Atomics.add(counter, 0, 1);
  Atomics.notify(counter, 0);
}

export function awaitCount(counter: Int32Array, count: number) {
  const deadline = Date.now() + DEADLINE_MS;
  for (let seen; (seen = Atomics.load(counter, 0)) < count;) {
    if (Date.now() > deadline) throw new Error(`Only ${seen} of ${count} arrived in time.`);
    Atomics.wait(counter, 0, seen, 100);
  }
}

/** A barrier. Returns the id of the thread that met it. */
export function meet(counter: Int32Array, parties = 2) {
  raise(counter);
  awaitCount(counter, parties);
  return threadId();
}

export function pause(milliseconds: number) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

export function spinUntil(condition: () => boolean) {
  const deadline = Date.now() + DEADLINE_MS;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${String(condition)}`);
    pause(0.2);
  }
}

/** Runs a function on another thread, and fails if it ran anywhere else. */
export function elsewhere<Result>(work: () => Result): Result {
  const barrier = makeCounter();
  const [[thief, result], owner] = parallelInvoke(
    () => [meet(barrier), work()] as const,
    () => meet(barrier),
  );
  if (thief === owner) throw new Error('The task ran in place.');
  return result;
}

export function thrownBy(action: () => unknown) {
  try {
    action();
  } catch (thrown) {
    return thrown as Error & Record<string, unknown>;
  }
  throw new Error('Nothing was thrown.');
}
