import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const DEADLINE_MS = 50_000;

/** Source text for scripts: a barrier of two that returns the thread's id. Needs `threads`. */
export const MEET = `
function meet(counter) {
  Atomics.add(counter, 0, 1);
  for (const deadline = Date.now() + 20000; Atomics.load(counter, 0) < 2; ) {
    if (Date.now() > deadline) throw new Error('Nobody came.');
    Atomics.wait(counter, 0, 1, 1);
  }
  return threads.threadId;
}
function elsewhere(work) {
  const barrier = ppl.sharedArray(Int32Array, 1);
  const [[thief, result], owner] = ppl.parallelInvoke(() => [meet(barrier), work()], () => meet(barrier));
  if (thief === owner) throw new Error('The task ran in place.');
  return result;
}`;

export const COMMONJS_PRELUDE = `
const threads = require('node:worker_threads');
const ppl = require('@concrt/ppl');
${MEET}`;

interface Options {
  env?: Record<string, string>;
  flags?: string[];
}

/** Runs the first of some files with Node, in a folder where the packages are installed. */
export function runProgram(files: Record<string, string>, { env, flags = [] }: Options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'concrt test-'));
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    mkdirSync(join(folder, 'node_modules'), { recursive: true });
    const scope = join('node_modules', '@concrt');
    symlinkSync(join(__dirname, '../..', scope), join(folder, scope), 'junction');
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [...flags, Object.keys(files)[0]],
      {
        cwd: folder,
        encoding: 'utf8',
        timeout: DEADLINE_MS,
        maxBuffer: 2 ** 28,
        env: { CONCRT_MAX_CONCURRENCY: '2', ...env },
      },
    );
    return { status, stdout, stderr };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Runs CommonJS code that has `ppl`, `meet` and `elsewhere` in scope. */
export function runScript(code: string, options?: Options) {
  return runProgram({ 'main.cjs': `${COMMONJS_PRELUDE}\n${code}` }, options);
}

export const succeededWith = (stdout: string) => ({ status: 0, stdout, stderr: '' });
