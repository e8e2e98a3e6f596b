/** Contenders whose every run is a new process. */
import { execFileSync } from 'node:child_process';
import type { Contenders } from './row';
import { THREADS, VARIANTS } from './variants';

const DEADLINE_MS = 120_000;

/** With a bare environment, since some variables slow Node's own start and so flatter the ratio. */
function runNode(args: readonly string[], settings?: NodeJS.ProcessEnv): string {
  const env = { CONCRT_MAX_CONCURRENCY: String(THREADS), ...settings };
  return execFileSync(process.execPath, args, { encoding: 'utf8', env, timeout: DEADLINE_MS });
}

const PRINT_PEAK =
  "data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))";

export function peakMegabytesOf(args: readonly string[]): number {
  const output = runNode(['--import', PRINT_PEAK, ...args]);
  return Number(output.trim().split('\n').at(-1)) / 1024;
}

/** The named contenders, and each variant of concrt. A run's result is what the process printed. */
export function inNewProcesses(
  names: readonly string[],
  argumentsOf: (name: string) => string[],
): Contenders {
  const contender = (name: string, settings?: NodeJS.ProcessEnv) => () => () =>
    runNode(argumentsOf(name), settings);
  return Object.fromEntries([
    ...names.map((name) => [name, contender(name)]),
    ...Object.entries(VARIANTS).map(([name, settings]) => [name, contender('concrt', settings)]),
  ]) as Contenders;
}
