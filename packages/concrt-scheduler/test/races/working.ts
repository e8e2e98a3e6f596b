/** The threads of a pool that runs real forks and futures, and what must hold when they have ended. */
import { setConstant } from './explorer/load';
import type { Scenario, World } from './explorer/scenario';

/** Words of the notes. The first few count each task's runs. */
const TASKS = 4;
export const Note = { slotsAsked: TASKS, job: TASKS + 1, scope: TASKS + 2 };

export type Body = (world: World, tasks: (() => unknown)[]) => unknown;

export const WORK = {
  reach: 'work',
  workers: ['worker'],
  processors: 2,
  edits: [
    setConstant('memory/layout', 'MAX_HELD_LATCHES', 2),
    setConstant('memory/holdings', 'ENTRIES', 4),
  ],
} satisfies Partial<Scenario>;

export const FULL = 'scheduler_resource_allocation_error';

/** A task's own failure, of a class that the runtime never throws. */
export const throwing: Body = (world) => {
  throw world.ownError();
};

/** Task n counts its run, does `bodies[n]`, and returns n. */
function defineTasks(world: World, bodies: readonly (Body | undefined)[] = []) {
  const tasks = Array.from({ length: TASKS }, (_, index) => () => {
    world.Atomics.add(world.words, world.notes + index, 1);
    world.linger();
    bodies[index]?.(world, tasks);
    return index;
  });
  world.travelers.push(...tasks, ...tasks.keys());
  return tasks;
}

/** What an action gives, as text, or the code or name of its error. */
function endingOf(action: () => unknown) {
  try {
    return String(action());
  } catch (error) {
    const { code, name, message } = error as Error & { code?: string };
    return code ?? (name === 'Error' || name === 'TypeError' ? message : name);
  }
}

export const serving = (bodies?: readonly (Body | undefined)[]) => (world: World) => {
  defineTasks(world, bodies);
  world.runWorker();
  world.runEventLoop();
};

export const spawnTask = (world: World, task: () => unknown, options = {}) =>
  world.spawn(task, { result: 'value', observer: 'maker', ...options });

/** Waits for a future's value, and drops the caller's reference. */
export function consume(world: World, future: ReturnType<World['spawn']>) {
  try {
    world.Future.wait('a Task', [future], 'all', Infinity);
    return future.value();
  } finally {
    future.release();
  }
}

/** A thread that runs a program, gives up its processor, and returns how the program ended. */
export const running = (main: Body, bodies?: readonly (Body | undefined)[]) => (world: World) => {
  const tasks = defineTasks(world, bodies);
  const ending = endingOf(() => main(world, tasks));
  world.lendProcessor();
  return ending;
};

export const pair: Body = ({ forkJoin }, [one, other]) => forkJoin([one, other]);
export const innerPair: Body = ({ forkJoin }, tasks) => {
  const results = forkJoin(tasks.slice(2)).join();
  if (results !== '2,3') throw new Error(`The inner fork gave ${results}.`);
};
export const awaited: Body = (world, [task]) => consume(world, spawnTask(world, task));

export function findRerun(notes: Int32Array) {
  const index = notes.subarray(0, TASKS).findIndex((runs) => runs > 1);
  return index < 0 ? undefined : `Task ${index} ran ${notes[index]} times.`;
}

/** The contexts that are idle but not in the ring of the idle, or the other way round. */
function countMisplaced({ words, scheduler, contextBase, CONTEXT, SCHEDULER, State }: World) {
  const ring = new Set<number>();
  let link = words[scheduler + SCHEDULER.firstIdle];
  for (; link !== 0 && !ring.has(link - 1); link = words[contextBase(link - 1) + CONTEXT.next])
    ring.add(link - 1);
  const isIdle = (context: number) => words[contextBase(context) + CONTEXT.state] === State.idle;
  return [0, 1, 2, 3].filter((context) => isIdle(context) !== ring.has(context)).length;
}

/** For a pool whose threads have all ended, or are idle. */
export function findWrongCounter(world: World) {
  const { words, scheduler, ARENA, SCHEDULER } = world;
  const zeros = {
    busy: words[scheduler + SCHEDULER.processors] - words[scheduler + SCHEDULER.free],
    ready: words[scheduler + SCHEDULER.ready],
    searching: words[scheduler + SCHEDULER.searching],
    queued: words[scheduler + SCHEDULER.queued],
    joining: words[scheduler + SCHEDULER.joining],
    guests: words[scheduler + SCHEDULER.guests],
    nextTaker: words[scheduler + SCHEDULER.nextTaker],
    misplaced: countMisplaced(world),
    active: words[ARENA.active],
    blocked: words[ARENA.blocked],
    spawned: words[ARENA.spawned],
    managerPending: words[ARENA.managerPending],
  };
  const wrong = Object.entries(zeros).find(([, count]) => count !== 0);
  return wrong && `The pool's count of ${wrong[0]} is ${wrong[1]}.`;
}

/** Finds a record that was released too often, or is left and is no chunk of a thread's holdings. */
export function findMiscount(world: World, mayLeak: boolean) {
  const { words, slotsOf, contextBase, CONTEXT, HEADER_WORDS } = world;
  for (const context of [1, 2, 3]) {
    const chunks: number[] = [];
    for (let at = contextBase(context) + CONTEXT.holdings; words[at] !== 0; at = words[at])
      chunks.push(words[at]);
    for (const slot of slotsOf(context)) {
      const [record, count] = [slot + HEADER_WORDS, words[slot]];
      if (count < 0 || (count > 0 && !mayLeak && !chunks.includes(record)))
        return `Record ${record}, of context ${context}, is left with ${count} references.`;
    }
  }
  return undefined;
}
