/** Times one row, in a process of its own. Prints a `Measurement` as JSON. */
import { setTimeout } from 'node:timers/promises';
import { parallelFor, sharedArray } from '@concrt/ppl';
import { interquartileRange, median } from 'simple-statistics';
import type { Measurement, Row, Run, Timing } from './row';
import { rows } from './rows';

const WARM_UP_SHARE = 1 / 3;
const IDLE_MS = 1000;
const POOL_START_MS = 400;

/** A real program has run other loops before, which spoils any shared inline cache. */
function runOtherBodies(): void {
  const out = sharedArray(Float64Array, 200_000);
  const bodies: ((i: number) => void)[] = [
    (i) => (out[i] = i + 1),
    (i) => (out[i] = i * 0.5),
    (i) => (out[i] = Math.sqrt(i)),
    (i) => (out[i] = i % 7),
    (i) => (out[i] = i & 255),
    (i) => (out[i] = Math.sin(i)),
    (i) => (out[i] = -i),
    (i) => (out[i] = Math.log1p(i)),
    (i) => (out[i] = i > 9 ? 1 : 0),
    (i) => (out[i] += 2),
  ];
  for (const body of bodies) parallelFor(0, out.length, body);
}

/** How much of one core the process uses while its started pool has nothing to do. */
async function idleCpuPercent(): Promise<number> {
  const before = process.cpuUsage();
  await setTimeout(IDLE_MS);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 10 / IDLE_MS;
}

function summarise(times: number[], repeats: number, units: number): Timing {
  const warm = times.slice(-repeats);
  const middle = median(warm);
  return {
    median: middle / units,
    first: times[0] / units,
    spread: interquartileRange(warm) / middle,
  };
}

async function measure(row: Row, only: string | undefined): Promise<Measurement> {
  const contest = row.prepare();
  const runs: [string, Run, number[]][] = [];
  for (const [name, setUp] of Object.entries(contest.contenders)) {
    if (only === undefined || only === name) runs.push([name, await setUp(), []]);
  }
  runOtherBodies();
  await setTimeout(POOL_START_MS);
  const repeats = only ? 1 : row.repeats;
  const rounds = only ? repeats : Math.ceil(repeats * (1 + WARM_UP_SHARE));
  for (let round = 0; round < rounds; round++) {
    for (const [name, run, times] of runs) {
      contest.reset?.();
      const started = performance.now();
      let result = run();
      if (result instanceof Promise) result = await result;
      times.push(performance.now() - started);
      contest.check(result, name);
    }
  }
  const timings = runs.map(([name, , times]) => {
    return [name, summarise(times, repeats, row.units?.[name] ?? 1)] as const;
  });
  return {
    timings: Object.fromEntries(timings),
    peakMegabytes: process.resourceUsage().maxRSS / 1024,
    idleCpuPercent: row.goals.some((goal) => 'idleCpuPercentBelow' in goal)
      ? await idleCpuPercent()
      : 0,
  };
}

const [id, only] = process.argv.slice(2);
void measure(
  rows.find((row) => row.id === id)!,
  only,
).then((measurement) => {
  // The peers' pools would keep the process alive.
  process.stdout.write(JSON.stringify(measurement), () => process.exit());
});
