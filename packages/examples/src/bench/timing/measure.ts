/** Times one row by a `Plan`, in a process of its own. Prints a `Measurement` as JSON. */
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Measurement, Plan, Row } from '../row';
import { isCold, rowOf } from '../rows';
import { THREADS, VARIANTS } from '../variants';
import { enter, type Block, type TimeBlock } from './block';
import { enterRemote } from './remote';
import { summarise } from './summary';
import { runOtherBodies } from './warm-up';

const IDLE_MS = 1000;
/** Long enough for the last contender's threads to stop spinning. */
const PAUSE_MS = 5;

/** How much of one core the process uses while its started pool has nothing to do. */
async function idleCpuPercent(): Promise<number> {
  const before = process.cpuUsage();
  await setTimeout(IDLE_MS);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 10 / IDLE_MS;
}

async function enterAll(row: Row, { variants, cppProgram }: Plan): Promise<Map<string, TimeBlock>> {
  const contest = row.prepare();
  const entered = new Map<string, TimeBlock>();
  for (const name of Object.keys(contest.contenders)) {
    if (!(name in VARIANTS) || variants.includes(name))
      entered.set(name, await enter(contest, name));
  }
  // A cold row starts processes anyway, so it has its own variants.
  if (isCold(row)) return entered;
  await runOtherBodies();
  const variant = [process.execPath, join(__dirname, 'variant.js'), row.id];
  for (const name of variants) entered.set(name, await enterRemote(variant, VARIANTS[name]));
  if (cppProgram) {
    entered.set('C++ serial', await enterRemote([cppProgram, row.id]));
    entered.set('oneTBB', await enterRemote([cppProgram, row.id, String(THREADS)]));
  }
  return entered;
}

/** How many runs each round's blocks have. Warm work has its first run alone, and then warms up. */
function roundsOf(row: Row, blocks: number): number[] {
  const full = (rounds: number) => new Array<number>(rounds).fill(row.runsPerBlock ?? 1);
  // A row of only three blocks has long runs, so the first is warm-up enough.
  const warmUp = Math.floor(blocks / 2) - 1;
  return isCold(row) ? full(blocks) : [1, ...full(warmUp + blocks)];
}

async function measure(row: Row, plan: Plan): Promise<Measurement> {
  const hasIdleGoal = row.goals.some((goal) => 'idleCpuPercentBelow' in goal);
  // Early, so that the pool has long finished starting when it is watched.
  if (hasIdleGoal) await runOtherBodies();
  const entries = [...(await enterAll(row, plan))].map(([name, timeBlock]) => {
    return { name, timeBlock, blocks: [] as Block[] };
  });
  for (const runs of roundsOf(row, plan.blocks)) {
    for (const { timeBlock, blocks } of entries) {
      await setTimeout(PAUSE_MS);
      blocks.push(await timeBlock(runs));
    }
  }
  const timings = entries.map(({ name, blocks }) => {
    return [name, summarise(blocks, plan.blocks, row.units?.[name] ?? row.units?.concrt)] as const;
  });
  return {
    timings: Object.fromEntries(timings),
    idleCpuPercent: hasIdleGoal ? await idleCpuPercent() : undefined,
  };
}

const [id, plan] = process.argv.slice(2);
void measure(rowOf(id), JSON.parse(plan) as Plan).then((measurement) => {
  // The peers' pools would keep the process alive.
  process.stdout.write(JSON.stringify(measurement), () => process.exit());
});
