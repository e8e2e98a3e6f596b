import type { Edit } from './explorer/load';
import { prepare, type Scenario, type World } from './explorer/scenario';
import { FULL, Note, WORK, awaited, innerPair, pair, throwing, type Body } from './working';
import { consume, running, serving, spawnTask } from './working';
import { findMiscount, findRerun, findWrongCounter } from './working';

/** A program that is short of something, by an amount that is swept from none to enough. */
interface Sweep {
  /** The slots that the pool can allocate, or the frames that `cramped` leaves. */
  readonly of: 'slots' | 'frames';
  /** How it ends when it has enough. */
  readonly ending: string;
  readonly preemptions?: number;
  /** The main body, and then those of the tasks. */
  program(cramped: (body: Body) => Body): (Body | undefined)[];
}

const ERRORS = { slots: FULL, frames: 'RangeError' };

/** The search for one amount. `shortfall` is then the least more that would change anything. */
function trial(sweep: Sweep, amount: number) {
  const found = { endings: new Set<unknown>(), shortfall: Infinity };
  const [main, ...bodies] = sweep.program((body) => (world, tasks) => {
    const { stack } = world;
    stack.limit = stack.depth + amount;
    try {
      return body(world, tasks);
    } finally {
      stack.limit = Infinity;
      found.shortfall = Math.min(found.shortfall, stack.shortfall);
    }
  });
  const rationed = (thread: (world: World) => unknown) => (world: World) => {
    if (sweep.of === 'slots') world.rationSlots(world.notes + Note.slotsAsked, amount);
    return thread(world);
  };
  const scenario: Scenario = {
    ...WORK,
    preemptions: sweep.preemptions ?? 0,
    threads: { owner: rationed(running(main!, bodies)), worker: rationed(serving(bodies)) },
    judge({ owner }, notes, world) {
      found.endings.add(owner);
      if (notes[Note.slotsAsked] > amount) found.shortfall = 1;
      if (owner !== sweep.ending && owner !== ERRORS[sweep.of])
        return `The program ended with: ${owner}.`;
      if (world.words[world.scheduler + world.SCHEDULER.isWorkComing] !== 0)
        return 'Searchers are left to expect work.';
      // An overflow can come between a record's making and its noting, or within its release.
      const mayLeak = sweep.of === 'frames';
      return findRerun(notes) ?? findWrongCounter(world) ?? findMiscount(world, mayLeak);
    },
  };
  return { scenario, found };
}

/** Rejects with the first schedule that fails, or else gives the endings at each amount. */
async function run(sweep: Sweep, ...bugs: Edit[]) {
  const search = await prepare(trial(sweep, 0).scenario, ...bugs);
  const endings: unknown[][] = [];
  for (let amount = 0; amount < Infinity;) {
    const { scenario, found } = trial(sweep, amount);
    try {
      search(scenario);
    } catch (cause) {
      throw new Error(`With ${amount} ${sweep.of}: ${(cause as Error).message}`, { cause });
    }
    endings.push([...found.endings]);
    amount += found.shortfall;
  }
  return endings;
}

const ofSlots = (ending: string, ...bodies: Body[]): Sweep => ({
  of: 'slots',
  ending,
  program: () => bodies,
});
const ofFrames = (ending: string, program: Sweep['program']): Sweep => ({
  of: 'frames',
  ending,
  program,
});

const triple: Body = ({ forkJoin }, tasks) => forkJoin(tasks.slice(0, 3));

const continued: Body = (world, [task, continuation]) => {
  const first = spawnTask(world, task);
  try {
    const second = spawnTask(world, continuation, { isDeferred: true });
    try {
      second.follow(first, 'startOnValue');
    } catch (error) {
      second.release();
      throw error;
    }
    return consume(world, second);
  } finally {
    first.release();
  }
};

const wideFork = ofSlots('0,1,2', triple);
const failingFork = ofSlots('URIError', pair, throwing);
const deepFork = ofFrames('0,1', (cramped) => [cramped(pair)]);
const deepSpawn = ofFrames('0', (cramped) => [cramped(awaited)]);

test.each<[string, Sweep]>([
  ['room runs out in a fork', { ...ofSlots('0,1', pair), preemptions: 1 }],
  ['room runs out in a fork of three', wideFork],
  ['room runs out in a fork whose task throws', failingFork],
  ['room runs out in a fork inside a stolen task', ofSlots('0,1', pair, innerPair)],
  ['room runs out in a task and its continuation', ofSlots('1', continued)],
  ['room runs out in a task that throws', ofSlots('URIError', continued, throwing)],
  ['the stack runs out in a fork', deepFork],
  [
    'the stack runs out in a fork whose task throws',
    ofFrames('URIError', (cramped) => [cramped(pair), throwing]),
  ],
  [
    'the stack runs out in a fork inside a stolen task',
    ofFrames('0,1', (cramped) => [pair, cramped(innerPair)]),
  ],
  [
    'the stack runs out in a fork beside a stolen task',
    ofFrames('0,1', (cramped) => [pair, undefined, cramped(innerPair)]),
  ],
  [
    'the stack runs out in a joiner that steals',
    ofFrames('0,1', (cramped) => [cramped(pair), innerPair]),
  ],
  ['the stack runs out in a spawn and its wait', deepSpawn],
])('work ends with its results or a named error, wherever %s', async (_, sweep) => {
  const endings = await run(sweep);
  expect(endings[0]).toEqual([ERRORS[sweep.of]]);
  expect(endings.at(-1)).toEqual([sweep.ending]);
});

test.each<[string, Sweep, Edit, RegExp]>([
  [
    'an offer that does not look at the stack',
    deepFork,
    ['sharing/private-deque', ' || !hasStack()', ''],
    /The pool's count|Nothing will ever wake|left to expect/,
  ],
  [
    'a spawn that does not look at the stack',
    deepSpawn,
    ['spawning/future', '  requireStack();', ''],
    /The pool's count/,
  ],
  [
    'a failure that is dropped when there is no room for it',
    failingFork,
    ['context/scope', 'Atomics.compareExchange(words, this.record + SCOPE.lost, 0, loss);', ''],
    /The program ended with: canceling/,
  ],
  [
    'a job that is kept when its function finds no room',
    wideFork,
    ['sharing/offers', '    release(job);', ''],
    /is left with 1 references/,
  ],
])('the explorer finds %s', async (_, sweep, bug, failure) => {
  await expect(run(sweep, bug)).rejects.toThrow(failure);
});
