import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';

const DEADLINE_MS = 50_000;
const MAIN = join(__dirname, '..', '..', 'dist', 'samples', 'main.js');
export const SOURCES = join(__dirname, '..', '..', 'src', 'samples');

export const CONCURRENCY = Number(
  process.env.SAMPLE_CONCURRENCY ?? process.env.CONCRT_MAX_CONCURRENCY ?? 2,
);

/** The `compiled samples` project has the samples run through the compiler. */
const FLAGS: string[] = Reflect.get(globalThis, 'SAMPLE_FLAGS') ?? [];

export interface RunOptions {
  size?: number;
  args?: string[];
  env?: Record<string, string>;
}

/** Runs what `npm run sample` runs, however that ends. */
export function runRunner(args: string[], env?: Record<string, string>) {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [...FLAGS, MAIN, ...args], {
    encoding: 'utf8',
    timeout: DEADLINE_MS,
    killSignal: 'SIGKILL',
    env: { ...process.env, FORCE_COLOR: '0', CONCRT_MAX_CONCURRENCY: `${CONCURRENCY}`, ...env },
  });
  if (error) throw new Error(`${args.join(' ')}: ${error.message}\n${stdout}${stderr}`);
  return { status, stdout, stderr };
}

/** Runs a sample, which must succeed and write no error. Returns its lines of output. */
export function runSample(name: string, { size, args = [], env }: RunOptions = {}) {
  const sizeOption = size === undefined ? [] : ['--size', `${size}`];
  const { status, stdout, stderr } = runRunner([name, ...sizeOption, ...args], env);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout === '' ? [] : stdout.replace(/\n$/, '').split('\n');
}

/** Leaves out the lines that `timed` prints. */
export const withoutTimes = (lines: string[]) => lines.filter((line) => !/: \d+ ms$/.test(line));

export const samplesOf = (topic: string) =>
  readdirSync(join(SOURCES, topic))
    .filter((file) => file.endsWith('.ts'))
    .map((file) => basename(file, '.ts'));

type Check = (run: (options?: RunOptions) => string[]) => void;

/** Declares a test for each check, and one that fails if a sample of the topic has no check. */
export function testSamples(topic: string, checks: Record<string, Check>) {
  test(`every sample in ${topic} has a test`, () => {
    expect(Object.keys(checks).sort()).toEqual(samplesOf(topic).sort());
  });
  for (const [name, check] of Object.entries(checks)) {
    test(name, () => check((options) => runSample(name, options)));
  }
}
