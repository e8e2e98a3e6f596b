import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(__dirname, '..', '..');
export const NODE_MAJOR = Number.parseInt(process.versions.node);

export interface Options {
  env?: Record<string, string>;
  deadline?: number;
}

interface Outcome {
  /** The exit code, or the signal that ended the process. */
  status: unknown;
  stdout: string;
  stderr: string;
}

/** What this jest run was given must not reach the program under test. */
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(CONCRT_|JEST_|GIT_|NODE_(OPTIONS|ENV|PATH)$|FORCE_COLOR$|INIT_CWD$)/.test(name),
);

export function run(cwd: string, [file, ...args]: string[], options: Options = {}) {
  const env = { ...Object.fromEntries(inherited), CONCRT_MAX_CONCURRENCY: '2', ...options.env };
  const timeout = options.deadline ?? 50_000;
  return new Promise<Outcome>((resolve) => {
    execFile(file, args, { cwd, env, timeout, killSignal: 'SIGKILL' }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.signal ?? error.code) : 0, stdout, stderr }),
    );
  });
}

/** Runs a command that must succeed, and gives what it printed. */
export async function succeed(cwd: string, command: string[], options?: Options) {
  const { status, stdout, stderr } = await run(cwd, command, options);
  if (status !== 0) throw new Error(`${command.join(' ')}: ${status}\n${stdout}${stderr}`);
  return stdout;
}

/** A command for the Node that runs the tests. */
export const node = (...args: string[]) => [process.execPath, ...args];

/** A command for npm, which on Windows cannot be started by its name. */
export const npm = (...args: string[]): string[] => [
  ...JSON.parse(process.env.CONCRT_TEST_NPM!),
  ...args,
];

/** A command for a program of one of this repository's development dependencies. */
export function tool(name: string, ...args: string[]) {
  const folder = join(ROOT, 'node_modules', name);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = typeof bin === 'string' ? bin : Object.values<string>(bin)[0];
  return node(join(folder, file), ...args);
}
