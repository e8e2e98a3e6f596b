/** The pool's settings. The root thread reads them from the environment at first use. */
import { contextId, words } from '../memory/arena';
import { CHECKING, CONCURRENCY, CORES, HUNGRY, IS_HUNGRY, SLEEPERS } from '../memory/layout';
import { MAX_CONTEXTS, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { availableParallelism, environmentVariable } from '../platform/host';

function readConcurrency(cores: number): number {
  const text = environmentVariable('CONCRT_MAX_CONCURRENCY');
  if (!text) return Math.min(cores, MAX_CONTEXTS);
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_CONTEXTS) return Number(text);
  throw new RangeError(
    `CONCRT_MAX_CONCURRENCY is ${JSON.stringify(text)}. Set it to a whole number from 1 to ` +
      `${MAX_CONTEXTS}, or unset it to use every core.`,
  );
}

function readChecking(): boolean {
  const text = environmentVariable('CONCRT_CHECK');
  if (!text || text === '0' || text === '1') return text === '1';
  throw new RangeError(`CONCRT_CHECK is ${JSON.stringify(text)}. Set it to 1 or 0, or unset it.`);
}

function configure(): number {
  const cores = availableParallelism();
  const count = readConcurrency(cores);
  words[CHECKING] = Number(readChecking());
  words[CORES] = cores;
  // A worker that has not been started is a hungry sleeper: waking it starts it.
  for (let worker = ROOT_CONTEXT + 1; worker < count; worker++) {
    words[SLEEPERS + (worker >> 5)] |= 1 << worker;
    words[contextBase(worker) + IS_HUNGRY] = 1;
    words[HUNGRY]++;
  }
  return (words[CONCURRENCY] = count);
}

/**
 * The number of virtual processors, the root thread included.
 * @throws RangeError if an environment variable has a bad value
 */
export function concurrency(): number {
  return words[CONCURRENCY] || configure();
}

/** Whether every task is to take the cross-thread path. Valid once `concurrency` has been called. */
export function isChecking(): boolean {
  return words[CHECKING] === 1;
}

/** This thread's number, from 0 to below `concurrency()`. */
export function currentContextId(): number {
  return contextId;
}
