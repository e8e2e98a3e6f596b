/** What a worker needs from Node to run async functions. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { isMainThread } from 'node:worker_threads';
import { clearTimeout, setImmediate, setTimeout, type Timeout } from './host';
import { denoCore } from '../base/runtimes';

/** A value that follows an async function across its awaits. It costs nothing until first run. */
export function makeAsyncVariable<Value>(): {
  getStore(): Value | undefined;
  run<Result>(value: Value, action: () => Result): Result;
  exit<Result>(action: () => Result): Result;
} {
  return new AsyncLocalStorage<Value>();
}

const LOOP_POLL_MS = 5;

/** Deno ends a worker whose event loop is empty with no `beforeExit`, so a timer has to look. */
const mustPoll = denoCore !== undefined && !isMainThread;
const whenEmpty: (() => void)[] = [];
let poll: Timeout | undefined;

/** Whether a top-level `await` that has emptied the event loop is an error before `beforeExit`. */
export const isEmptyLoopFatal = denoCore !== undefined;

/** How many timers this file has set. */
export const countPolls = (): number => Number(poll !== undefined);

function lookAtLoop(): void {
  if (poll !== undefined) return;
  try {
    if (!(denoCore!.eventLoopHasMoreWork?.() ?? process.getActiveResourcesInfo().length > 0))
      for (const callback of whenEmpty) callback();
  } finally {
    expectLoopHeld(0);
  }
}

/** Says that the event loop will not be empty for so long, unless this is called again. */
export function expectLoopHeld(forMs: number): void {
  if (whenEmpty.length === 0) return;
  clearTimeout(poll);
  poll = setTimeout(() => {
    poll = undefined;
    setImmediate(lookAtLoop);
  }, forMs + LOOP_POLL_MS);
}

/** Calls back each time this thread's event loop has nothing left to do. */
export function onLoopEmpty(callback: () => void): void {
  if (!mustPoll) return void process.on('beforeExit', callback);
  whenEmpty.push(callback);
  expectLoopHeld(0);
}

/** Keeps a stray error from ending the thread, and with it the other tasks there. */
export function onUncaught(callback: (thrown: unknown) => void): void {
  process.on('uncaughtException', callback).on('unhandledRejection', callback);
}
