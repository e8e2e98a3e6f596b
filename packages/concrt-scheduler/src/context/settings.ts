/** What the machine and the environment say. The root thread reads them at first use. */
import { SchedulerWorkerCreationError } from '../base/errors';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { BUNDLED_MESSAGE } from '../modules/bundling';
import { usableCores } from '../platform/cores';
import { environmentVariable } from '../platform/host';
import { hasEntryFiles } from '../platform/threads';
import { startTrace } from '../tracing/file';
import { MAX_PROCESSORS } from './scheduler-policy';

function readChecking(): boolean {
  const text = environmentVariable('CONCRT_CHECK');
  if (!text || text === '0' || text === '1') return text === '1';
  throw new RangeError(`CONCRT_CHECK is ${JSON.stringify(text)}. Set it to 1 or 0, or unset it.`);
}

/** @throws RangeError if `CONCRT_CHECK` or `CONCRT_TRACE` has a bad value */
export function cores(): number {
  if (words[ARENA.cores] === 0) {
    if (!hasEntryFiles()) throw new SchedulerWorkerCreationError(BUNDLED_MESSAGE);
    words[ARENA.isChecking] = Number(readChecking());
    const tracePath = environmentVariable('CONCRT_TRACE');
    if (tracePath) startTrace(tracePath);
    words[ARENA.cores] = usableCores();
  }
  return words[ARENA.cores];
}

/** What "every core" means to the default scheduler. */
export function defaultCores(): number {
  const [text, usable] = [environmentVariable('CONCRT_MAX_CONCURRENCY'), cores()];
  if (!text) return usable;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_PROCESSORS) return Number(text);
  throw new RangeError(
    `CONCRT_MAX_CONCURRENCY is ${JSON.stringify(text)}. Set it to a whole number from 1 to ` +
      `${MAX_PROCESSORS}, or unset it to use every core.`,
  );
}

/** Whether every task is to take the cross-thread path. Valid once a scheduler exists. */
export function isChecking(): boolean {
  return words[ARENA.isChecking] === 1;
}
