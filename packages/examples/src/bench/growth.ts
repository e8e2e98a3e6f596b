/** Runs one workload at a multiple of its row's size, once warm. Prints a `Cost` as JSON. */
import { ok, strictEqual } from 'node:assert';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { UnboundedBuffer, receiveAsync, send } from '@concrt/agents-lite';
import {
  TaskGroup,
  parallel,
  parallelFor,
  parallelSort,
  parallelTransform,
  sharedArray,
} from '@concrt/ppl';
import { scratchFolder } from '../samples/support/scratch-folder';
import { lines, randomStream } from './inputs';
import { requests } from './programs/inputs';
import { throughBuffer } from './rows/sync';
import { fibonacci } from './rows/tasks';

export interface Cost {
  readonly milliseconds: number;
  readonly peakMegabytes: number;
}

/** Each sets its input up, and returns the work to time, which checks itself. */
export const workloads: Record<string, (scale: number) => () => unknown> = {
  loop(scale) {
    const out = sharedArray(Float64Array, 10_000_000 * scale).fill(-1);
    return () => {
      parallelFor(0, out.length, (index) => (out[index] = Math.sqrt(index)));
      strictEqual(out.at(-1), Math.sqrt(out.length - 1));
    };
  },
  forks: (scale) => () => {
    for (let round = 0; round < scale; round++) strictEqual(fibonacci(32), 2_178_309);
  },
  tasks(scale) {
    const out = sharedArray(Uint8Array, 1_000_000 * scale);
    return () => {
      const group = new TaskGroup();
      for (let index = 0; index < out.length; index++) group.run(() => (out[index] = 1));
      group.wait();
      ok(!out.includes(0));
    };
  },
  sort(scale) {
    const random = randomStream();
    const items = sharedArray(Float64Array, 4_000_000 * scale);
    for (let index = 0; index < items.length; index++) items[index] = random();
    return () => {
      parallelSort(items);
      for (let index = 1; index < items.length; index++) ok(items[index - 1] <= items[index]);
    };
  },
  strings(scale) {
    const text = lines(200_000 * scale, 10);
    const reverse = (line: string) => line.split(' ').reverse().join(' ');
    return () => strictEqual(parallelTransform(text, reverse).at(-1), reverse(text.at(-1)!));
  },
  lines(scale) {
    const file = join(scratchFolder(), 'requests.ndjson');
    const block = requests(1e6);
    for (let written = 0; written < 200 * scale; written++) appendFileSync(file, block);
    const isFailure = (line: string) => JSON.parse(line).status >= 500;
    const expected = 200 * scale * block.trim().split('\n').filter(isFailure).length;
    return () => strictEqual(parallel.lines(file).filter(isFailure).count(), expected);
  },
  messages: (scale) => () => {
    const count = 300_000 * scale;
    strictEqual(throughBuffer(count), (count * (count - 1)) / 2);
  },
  waiters: (scale) => async () => {
    const buffer = new UnboundedBuffer<number>();
    const waits = Array.from({ length: 10_000 * scale }, () => receiveAsync(buffer));
    for (const [index, wait] of waits.entries()) {
      send(buffer, index);
      strictEqual(await wait, index);
    }
  },
};

async function main([name, scale]: string[]): Promise<void> {
  for (let round = 0; round < 2; round++) await workloads[name](1)();
  const run = workloads[name](Number(scale));
  const started = performance.now();
  await run();
  const milliseconds = performance.now() - started;
  const peakMegabytes = process.resourceUsage().maxRSS / 1024;
  console.log(JSON.stringify({ milliseconds, peakMegabytes } satisfies Cost));
}

if (require.main === module) void main(process.argv.slice(2));
