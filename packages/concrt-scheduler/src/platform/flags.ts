/** The flags that the pool's threads start with: the program's own, but for those that run code. */
import { resolve } from 'node:path';
import { realGlobal } from './host';

/** A preload would run the user's code a second time. */
const PRELOAD = /^--(require|import|(experimental-)?loader)=/;
/** Yarn's own preload is how packages are found at all. */
const YARN = /\.pnp\./;
/**
 * What the process runs, and the tools that watch it. Besides those, a worker loads ES modules by
 * `require`, and leaves its unhandled rejections to the root thread.
 */
const FOR_THE_ROOT = new RegExp(
  '^--(eval|print|check|interactive|input-type|entry-url|run|test|bench|watch|env-file|' +
    '(experimental-)?(default-)?config-file|experimental-test-coverage|build-snapshot|' +
    'inspect|cpu-prof|heap-prof|heapsnapshot-signal|report-on-signal|process-timeout|' +
    'no-(experimental-)?require-module|unhandled-rejections)\\b',
);
const PERMISSION = /^--(experimental-)?permission/;
const GRANT = /^--allow-fs-(read|write)=(?!\*$)(.+)/s;
const LONG_NAMES: Record<string, string> = { '-C': '--conditions', '-r': '--require' };

const { process } = realGlobal;
const { permission } = process as { permission?: { has(scope: string, path: string): boolean } };

function currentDirectory(): string {
  try {
    return process.cwd();
  } catch {
    return '';
  }
}

/** Read at import, since a program may change all three for the sake of its child processes. */
const launch = {
  options: process.env.NODE_OPTIONS ?? '',
  execArgv: [...process.execArgv],
  directory: permission ? currentDirectory() : '',
};

/** Splits `NODE_OPTIONS` as Node does: a backslash escapes only between double quotes. */
function wordsOf(options: string): string[] {
  const unquoted = (_: string, text: string): string => text.replace(/\\(.)/gs, '$1');
  return (options.match(/("(\\.|[^"\\])*"|[^ "])+/gs) ?? []).map((word) =>
    word.replace(/"((?:\\.|[^"\\])*)"/gs, unquoted),
  );
}

/** Each as `--name` or `--name=value`, so that dropping one never leaves its value behind. */
function flagsIn(words: readonly string[]): string[] {
  return words.flatMap((word, at) => {
    // Node takes underscores for dashes.
    const flag = word.replace(/^[^=]*/, (name) => LONG_NAMES[name] ?? name.replaceAll('_', '-'));
    if (!word.startsWith('-') || !/^--./.test(flag)) return [];
    const next = words.at(at + 1) ?? '-';
    return flag.includes('=') || next.startsWith('-') ? [flag] : [`${flag}=${next}`];
  });
}

/** A new thread would take a relative path from the directory of that moment. */
function withFixedPath(flag: string): string[] {
  const [, access, given] = GRANT.exec(flag) ?? [];
  if (given === undefined) return [flag];
  const path = resolve(launch.directory, given);
  return permission?.has(`fs.${access}`, path) ? [`--allow-fs-${access}=${path}`] : [];
}

/** Undefined if a thread must inherit all, since the permissions are from no flag that shows. */
function threadFlags(): string[] | undefined {
  const flags = [...flagsIn(wordsOf(launch.options)), ...flagsIn(launch.execArgv)];
  if (permission && !flags.some((flag) => PERMISSION.test(flag))) return undefined;
  return flags
    .filter((flag) => (PRELOAD.test(flag) ? YARN.test(flag) : !FOR_THE_ROOT.test(flag)))
    .flatMap(withFixedPath);
}

/** Node refuses the flags that hold for the whole process anyway, and only its error lists them. */
function lessRefused<Made>(flags: string[] | undefined, make: (flags?: string[]) => Made): Made {
  try {
    return make(flags);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error;
    return make(flags?.filter((flag) => !`${message},`.includes(` ${flag},`)));
  }
}

/** Calls `make` with the `execArgv` for the pool's first thread, from which the others inherit. */
export function withThreadFlags<Made>(make: (execArgv?: string[]) => Made): Made {
  const { env } = process;
  const { NODE_OPTIONS } = env;
  try {
    // Node would read it anew, preloads and all.
    if (NODE_OPTIONS) env.NODE_OPTIONS = '';
    return lessRefused(threadFlags(), make);
  } finally {
    if (NODE_OPTIONS) env.NODE_OPTIONS = NODE_OPTIONS;
  }
}

/** For a new worker. Node has queued a warning for each experimental flag, as it did on the root. */
export function skipFlagWarnings(): void {
  const listeners = process.listeners('warning');
  process.removeAllListeners('warning');
  process.nextTick(() => listeners.forEach((listener) => process.on('warning', listener)));
}
