import { Buffer } from 'node:buffer';
import { performance } from 'node:perf_hooks';
import { format, promisify, types } from 'node:util';
import { runInThisContext } from 'node:vm';
import { workerData } from 'node:worker_threads';
import { isNode } from '../base/runtimes';

export { clearTimeout, setImmediate, setTimeout, type Timeout } from './event-loop-timers';
export { Buffer, format, promisify, types };

/** The thread's own global object. Under jest, `globalThis` is a sandbox inside it. */
export const realGlobal = runInThisContext('globalThis') as typeof globalThis;

/** Milliseconds on a clock that fake timers do not reach. They shadow the prototype's method, which Bun lacks. */
export const now: () => number = (
  (Object.getPrototypeOf(performance) as typeof performance).now ?? performance.now
).bind(performance);

const { uptime } = realGlobal.process;
const { startedAt } = (workerData?.concrtThread ?? {}) as { startedAt?: number };
/** Bun and Deno count a thread's uptime from its own start. */
const lateMs = startedAt === undefined ? 0 : performance.timeOrigin - startedAt;
/** More than the date's own steps. */
const DATE_JUMP_MS = 5;

/** The same on every thread. Fake timers do not reach it either. */
export const uptimeMs = (): number => uptime() * 1000 + lateMs;

/** The date at which `uptimeMs` was 0, if a new thread needs it. */
export function startDate(): number | undefined {
  if (isNode) return undefined;
  const exact = performance.timeOrigin - lateMs;
  // The date may have been set since, or the machine suspended. Only the root's may be a fake.
  const present = startedAt === undefined ? exact : Date.now() - uptimeMs();
  return Math.abs(present - exact) < DATE_JUMP_MS ? exact : present;
}

export function environmentVariable(name: string): string | undefined {
  return process.env[name];
}

function canEval(): boolean {
  try {
    return (0, eval)('true') as boolean;
  } catch {
    return false;
  }
}

/**
 * Evaluates the program's own source text in the global scope of this library's realm. Node exempts
 * `node:vm` from `--disallow-code-generation-from-strings`, but it knows no sandbox, such as jest's.
 * `modules/code-cache.ts` says why the `module` may bring an `eval` of its own.
 */
export const evaluate: (text: string) => unknown = canEval()
  ? ((module as { evaluate?: typeof evaluate }).evaluate ?? ((text) => (0, eval)(text)))
  : (text) => runInThisContext(text);
