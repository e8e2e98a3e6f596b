/** What a worker needs from Node to run async functions. */
import { AsyncLocalStorage } from 'node:async_hooks';

/** A value that follows an async function across its awaits. It costs nothing until first run. */
export function makeAsyncVariable<Value>(): {
  getStore(): Value | undefined;
  run<Result>(value: Value, action: () => Result): Result;
  exit<Result>(action: () => Result): Result;
} {
  return new AsyncLocalStorage<Value>();
}

/** Calls back each time this thread's event loop has nothing left to do. */
export function onLoopEmpty(callback: () => void): void {
  process.on('beforeExit', callback);
}

/** Keeps a stray error from ending the thread, and with it the other tasks there. */
export function onUncaught(callback: (thrown: unknown) => void): void {
  process.on('uncaughtException', callback).on('unhandledRejection', callback);
}
