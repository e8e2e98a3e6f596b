import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';

/**
 * The program and arguments that run npm. On Windows `npm` is a batch file, which only a shell can
 * start, so this goes to the script behind it: the running npm's, or else the one beside Node.
 */
export function npmCommand(...args) {
  if (process.platform !== 'win32') return ['npm', ...args];
  const running = process.env.npm_execpath;
  const bundled = join(dirname(process.execPath), 'node_modules', 'npm', 'bin', 'npm-cli.js');
  return [process.execPath, running?.endsWith('npm-cli.js') ? running : bundled, ...args];
}

/** Runs npm, and ends this process if it fails. */
export function npm(args, cwd) {
  const [file, ...rest] = npmCommand(...args);
  const { status, error } = spawnSync(file, rest, { cwd, stdio: 'inherit' });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}
