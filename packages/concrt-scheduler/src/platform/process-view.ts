/** What belongs to the whole process, but Node keeps or caches for each thread. */
import { realpathSync } from 'node:fs';
import { realGlobal } from './host';
import { denoCore, jsc } from '../base/runtimes';

export type CommandLine = readonly [argv: readonly string[], execArgv: readonly string[]];

export function commandLine(): CommandLine {
  return [process.argv, process.execArgv];
}

/** In place, for the packages that have kept the arrays. */
export function setCommandLine([argv, execArgv]: CommandLine): void {
  for (const [own, given] of [
    [process.argv, argv],
    [process.execArgv, execArgv],
  ] as [string[], string[]][]) {
    own.length = 0;
    for (const each of given) own.push(each);
  }
}

const { env } = realGlobal.process;
let knownZone = env.TZ;

/** Bun keeps the zone that it had, if it does not know the new one. */
function setBunZone(zone: string): void {
  try {
    jsc!.setTimeZone(zone);
  } catch {
    // So it did on the thread that set it.
  }
}

/** Node drops a thread's cached time zone only when that very thread writes to `TZ`. */
export function followTimeZone(): void {
  const zone = env.TZ;
  if (zone === knownZone) return;
  if (jsc) setBunZone(zone ?? '');
  else if (zone === undefined) delete env.TZ;
  else env.TZ = zone;
  knownZone = zone;
}

/** For a new worker. Deno gives it no `self`, and Bun a `process.cwd` that never changes. */
export function completeGlobals(): void {
  if (denoCore) Object.assign(realGlobal, { self: realGlobal });
  if (jsc) realGlobal.process.cwd = () => realpathSync('.');
}

let knownDirectory: string | undefined;

/**
 * Workers cache the working directory, and Node tells them of a change by wrapping `process.chdir`.
 * A `chdir` that was imported before it did so goes round that, so this calls the wrapper.
 */
export function announceDirectory(): void {
  try {
    const directory = realGlobal.process.cwd();
    if (directory === knownDirectory) return;
    knownDirectory = directory;
    realGlobal.process.chdir('.');
  } catch {
    // The directory is gone, or this thread may not change it.
  }
}
