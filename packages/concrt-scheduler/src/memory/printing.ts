/** Keeps the lines that different threads print from being mixed or delayed. */
import { openWorkerOutput, synchroniseRootOutput } from '../platform/output';
import { contextId } from './arena';
import { ARENA, ROOT_CONTEXT } from './layout';
import { withSpinLock } from './spin-lock';

let isReady = false;

/** Call before any code that prints can run on two threads. */
export function prepareToPrint(): void {
  if (isReady) return;
  isReady = true;
  const prepare = contextId === ROOT_CONTEXT ? synchroniseRootOutput : openWorkerOutput;
  prepare((action) => withSpinLock(ARENA.outputLock, action));
}
