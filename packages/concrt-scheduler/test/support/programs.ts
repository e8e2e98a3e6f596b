import { runScript } from '../../../../test/support/scripts';

const PRELUDE = `
const { Event, CriticalSection, ReaderWriterLock, Context, Scheduler, CurrentScheduler, SharedCell,
  CancellationTokenSource, sharedArray, wait, waitAsync } = require('@concrt/scheduler');
function attempt(action) {
  try { return action(); } catch (error) { return error.code + ': ' + error.message; }
}`;

/** Runs a script that has the scheduler's names, `ppl` and `attempt` in scope. */
export const runAt = (concurrency: number, code: string) =>
  runScript(`${PRELUDE}\n${code}`, { env: { CONCRT_MAX_CONCURRENCY: String(concurrency) } });
