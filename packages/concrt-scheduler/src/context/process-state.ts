/**
 * Has a job see the process as the root thread does.
 *
 * Before it hands out work, the root publishes its command line if that has changed: it replaces
 * the blob under the lock, and then adds to the count. A worker reads the count before each job.
 */
import { decode } from '../marshal/decoder';
import { encode } from '../marshal/encoder';
import { holdSlot, replaceSlot } from '../marshal/slot';
import { contextId, words } from '../memory/arena';
import { ARENA, ROOT_CONTEXT } from '../memory/layout';
import { release } from '../memory/records';
import {
  announceDirectory,
  commandLine,
  followTimeZone,
  setCommandLine,
  type CommandLine,
} from '../platform/process-view';
import { printForwarded, publishOutput } from './printing';

let published: CommandLine = [[], []];
let seenChanges = 0;

const areEqual = (one: readonly string[], other: readonly string[]): boolean =>
  one.length === other.length && one.every((each, at) => each === other[at]);

/** Call before making a job that another thread may run. */
export function publishProcessState(): void {
  if (contextId !== ROOT_CONTEXT) return;
  announceDirectory();
  publishOutput();
  const { 0: argv, 1: execArgv } = commandLine();
  if (areEqual(argv, published[0]) && areEqual(execArgv, published[1])) return;
  const blob = encode(JSON.stringify([argv, execArgv]), 'process.argv');
  published = [[...argv], [...execArgv]];
  replaceSlot(ARENA.commandLine, ARENA.commandLineLock, blob);
  Atomics.add(words, ARENA.commandLineChanges, 1);
}

/** Call before running a job. */
export function adoptProcessState(): void {
  followTimeZone();
  printForwarded();
  const changes = Atomics.load(words, ARENA.commandLineChanges);
  if (changes === seenChanges || contextId === ROOT_CONTEXT) return;
  const blob = holdSlot(ARENA.commandLine, ARENA.commandLineLock);
  try {
    setCommandLine(JSON.parse(decode(blob) as string) as CommandLine);
    seenChanges = changes;
  } finally {
    release(blob);
  }
}
