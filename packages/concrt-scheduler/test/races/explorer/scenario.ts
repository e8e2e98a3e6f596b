/** Sets a scenario's threads up as a pool, searches its schedules, and reports one that fails. */
import { load, type Edit, type Instantiate, type Reach, type Subject } from './load';
import { Failure, search, type Turn } from './search';
import {
  MEMORY_WORDS,
  grow,
  onlooker,
  stackAt,
  type Machine,
  type Step,
  type Thread,
} from './thread';

/** Zeroed records that every thread of a scenario knows. */
interface Shared {
  readonly scheduler: number;
  /** For the structure that is explored. */
  readonly record: number;
  /** For the scenario's own counts and flags. */
  readonly notes: number;
}

export type World = Subject & Machine & Shared;

export interface Scenario {
  /** By name. They are contexts 1, 2 and so on, so the root is `away` and may always yet act. */
  readonly threads: Record<string, (world: World) => unknown>;
  readonly preemptions: number;
  /** Threads that start with no processor, and may be left asleep. */
  readonly workers?: readonly string[];
  /** Threads that are in no scheduler, as the manager is. */
  readonly outsiders?: readonly string[];
  /** By default there is one for each thread. */
  readonly processors?: number;
  readonly cores?: number;
  /** How far a clock moves when it is read. With 0, the default, no patience ever runs out. */
  readonly tickMs?: number;
  /** The default is `protocols`. */
  readonly reach?: Reach;
  readonly edits?: readonly Edit[];
  /** What the threads returned, and the notes, at the end of a schedule. Says what is wrong. */
  judge?(results: Record<string, unknown>, notes: Int32Array, world: World): string | undefined;
}

const RECORD_WORDS = 14;
const { assign } = Object;

function makePool(
  world: Subject,
  { threads, workers = [], outsiders = [], processors, cores }: Scenario,
): Shared {
  const { words, allocate, allocateWords, ARENA, CONTEXT, SCHEDULER } = world;
  const names = Object.keys(threads);
  const scheduler = allocate(SCHEDULER);
  words[scheduler + SCHEDULER.processors] = words[scheduler + SCHEDULER.free] =
    processors ?? names.length;
  words[scheduler + SCHEDULER.defaultGroup] = world.makeGroupRecord(scheduler, 0);
  words[scheduler + SCHEDULER.references] = 1;
  words[ARENA.cores] = cores ?? names.length;
  words[scheduler + SCHEDULER.workers] = words[ARENA.lastContext] = names.length;
  names.forEach((name, index) => {
    if (outsiders.includes(name)) return;
    world.write(index + 1, CONTEXT.home, world.retain(scheduler));
    world.write(index + 1, CONTEXT.scheduler, scheduler);
    if (workers.includes(name)) world.setState(index + 1, world.State.starting);
    else world.withPool(() => world.enqueueReady(index + 1));
  });
  return {
    scheduler,
    record: allocateWords(RECORD_WORDS, 0),
    notes: allocateWords(RECORD_WORDS, 0),
  };
}

function setUp(instantiate: Instantiate, scenario: Scenario, memory: Int32Array) {
  const run = (machine: Machine) => makePool(instantiate(machine), scenario);
  let step = grow({ contextId: 0, tickMs: 0, run }, undefined, 0, memory);
  while (step.ending === undefined) step = step.firstBranch!;
  if (step.ending.error) throw step.ending.error;
  return step.ending.value as Shared;
}

function describeTurn(name: string, thread: Thread, step: Step) {
  if (step.ending) return `\n  ${name} runs to its end`;
  const place = stackAt(thread, step).slice(0, 4).join(' < ') || 'the scenario';
  return `\n  ${name} runs until ${step.operation}(word ${step.at}) in ${place}`;
}

/** Rejects with the first schedule that fails, or else counts the schedules. */
export async function explore(scenario: Scenario, ...bugs: Edit[]) {
  return (await prepare(scenario, ...bugs))(scenario);
}

/** Loads the source once, for a sweep of scenarios that have this one's reach and edits. */
export async function prepare({ reach = 'protocols', edits = [] }: Scenario, ...bugs: Edit[]) {
  const instantiate = await load(reach, [...edits, ...bugs]);
  return (scenario: Scenario) => searchScenario(instantiate, scenario);
}

function searchScenario(instantiate: Instantiate, scenario: Scenario) {
  const { preemptions, workers = [], tickMs = 0 } = scenario;
  const memory = new Int32Array(MEMORY_WORDS);
  const shared = setUp(instantiate, scenario, memory);
  const names = Object.keys(scenario.threads);
  const threads = Object.values(scenario.threads).map((body, index) => ({
    contextId: index + 1,
    tickMs,
    run: (machine: Machine) => body(assign(instantiate(machine), machine, shared)),
  }));
  const machine = onlooker(memory);
  const world = { ...instantiate(machine), ...machine, ...shared };
  function judge(steps: readonly Step[]) {
    const stuck = names.filter((name, index) => !steps[index].ending && !workers.includes(name));
    if (stuck.length > 0) return `Nothing will ever wake ${stuck.join(' or ')}.`;
    const results = names.map((name, index) => [name, steps[index].ending?.value]);
    const notes = memory.subarray(shared.notes, shared.notes + RECORD_WORDS);
    return scenario.judge?.(Object.fromEntries(results), notes, world);
  }
  try {
    return search({ threads, memory, preemptions, judge });
  } catch (failure) {
    if (!(failure instanceof Failure)) throw failure;
    const describe = ([index, step]: Turn) => describeTurn(names[index], threads[index], step);
    const schedule = failure.turns.map(describe).join('');
    throw new Error(`${failure.reason} The schedule:${schedule}`, { cause: failure });
  }
}

/** Fails if any schedule does, or if there are so few that the threads cannot have met. */
export async function expectNoRace(scenario: Scenario) {
  expect(await explore(scenario)).toBeGreaterThan(100);
}
