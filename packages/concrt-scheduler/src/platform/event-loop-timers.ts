/**
 * Timers that a test's fake clock does not reach. Such clocks replace the members of `node:timers`
 * as well as the globals, so Node's own are taken once, at load. If they have been replaced by then,
 * stand-ins are built from `Atomics.waitAsync`, which no fake clock touches.
 */
import timers from 'node:timers';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { isNode } from '../base/runtimes';

export interface Timeout {
  /** Lets the process end before it fires. */
  unref(): unknown;
  close(): unknown;
}

/** An open port holds the event loop, which a wait does not. */
let anchor: MessagePort | undefined;
let holders = 0;

function countHolder(change: 1 | -1): void {
  if (anchor === undefined) {
    anchor = new MessageChannel().port1;
    // On Deno, only one that has a listener does.
    if (!isNode) anchor.on('message', () => {});
  }
  holders += change;
  if (holders > 0) anchor.ref();
  else anchor.unref();
}

function standInTimeout(callback: () => void, delayMs: number): Timeout {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  let [isHolding, isClosed] = [true, false];
  const unref = (): void => {
    if (isHolding) countHolder(-1);
    isHolding = false;
  };
  countHolder(1);
  const { value } = Atomics.waitAsync(cell, 0, 0, delayMs || Infinity);
  if (delayMs === 0) Atomics.notify(cell, 0);
  void Promise.resolve(value).then(() => {
    unref();
    if (!isClosed) callback();
  });
  const close = (): void => {
    isClosed = true;
    unref();
    Atomics.notify(cell, 0);
  };
  return { unref, close };
}

/** Only Node's own function can name the class that it makes, which is not exported. */
const makes = (fn: object, type: string): boolean => String(fn).includes(`new ${type}(`);

/** Bun's and Deno's have no such text, but the usual fakes carry their clock. */
const areGenuine = isNode
  ? makes(timers.setTimeout, 'Timeout') && makes(timers.setImmediate, 'Immediate')
  : !('clock' in timers.setTimeout || 'clock' in timers.setImmediate);

export const setTimeout: (callback: () => void, delayMs: number) => Timeout = areGenuine
  ? timers.setTimeout
  : standInTimeout;

export const setImmediate: (callback: () => void) => unknown = areGenuine
  ? timers.setImmediate
  : (callback) => standInTimeout(callback, 0);

export function clearTimeout(timeout: Timeout | undefined): void {
  timeout?.close();
}

/** For the library's chores. It does not hold the event loop, or count as something that may yet happen. */
export function setBackgroundTimeout(callback: () => void, delayMs: number): Timeout {
  const timeout = standInTimeout(callback, delayMs);
  timeout.unref();
  return timeout;
}
