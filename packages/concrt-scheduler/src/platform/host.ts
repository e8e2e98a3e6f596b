import { Buffer } from 'node:buffer';
import { performance } from 'node:perf_hooks';
import { format, promisify, types } from 'node:util';
import { runInThisContext } from 'node:vm';

export { clearTimeout, setImmediate, setTimeout, type Timeout } from './event-loop-timers';
export { Buffer, format, promisify, types };

/** The thread's own global object. Under jest, `globalThis` is a sandbox inside it. */
export const realGlobal = runInThisContext('globalThis') as typeof globalThis;

/** Milliseconds on a clock that fake timers do not reach. They shadow the prototype's method. */
export const now: () => number = (
  Object.getPrototypeOf(performance) as typeof performance
).now.bind(performance);

const { uptime } = realGlobal.process;

/** The same on every thread. Fake timers do not reach it either. */
export const uptimeMs = (): number => uptime() * 1000;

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
