import { runScript } from './scripts';

const PRELUDE = `
  const fs = require('node:fs');
  const { setTimeout: sleep } = require('node:timers/promises');
  const scheduler = require('@concrt/scheduler');
  const agents = require('@concrt/agents-lite');
  const { createTask, parallelFor, parallelForAsync, sharedArray, CancellationTokenSource } = ppl;
  const stats = () => scheduler.CurrentScheduler.get().stats();
  const counter = () => sharedArray(Int32Array, 1);
  const nameOf = (pending) => Promise.resolve(pending).then(() => 'ok', (error) => error.name);
  async function until(condition) {
    for (const deadline = Date.now() + 20000; !condition(); await sleep(5))
      if (Date.now() > deadline) throw new Error('Never came true: ' + condition);
  }`;

/** Runs the body of an async function, with the three layers and a few helpers in scope. */
export function serve(code: string, concurrency = 2, flags: string[] = []) {
  const env = { CONCRT_MAX_CONCURRENCY: String(concurrency) };
  return runScript(`${PRELUDE}\n(async () => {${code}\n})();`, { env, flags });
}
