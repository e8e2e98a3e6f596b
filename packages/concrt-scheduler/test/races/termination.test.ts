import type { Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';
import { POLL } from './explorer/thread';
import { Note, WORK, awaited, consume, innerPair, pair, type Body } from './working';
import { findMiscount, findRerun, findWrongCounter, running, serving, spawnTask } from './working';

const WORKER = 2;

/** `isOver` must only load, since the wait ends when one of the words that it read has changed. */
function pollUntil({ Atomics, words }: World, isOver: () => boolean) {
  while (!isOver()) Atomics.wait(words, 0, 0, POLL);
}

function withManager(
  main: Body,
  manager: (world: World) => void,
  endings: string[],
  bodies: Body[] = [],
): Scenario {
  return {
    ...WORK,
    threads: { owner: running(main, bodies), worker: serving(bodies), manager },
    outsiders: ['manager'],
    preemptions: 1,
    judge({ owner }, notes, world) {
      // No worker can replace the dead one here, so an entry that it never took stays queued.
      const isQueued = world.words[world.scheduler + world.SCHEDULER.queued] > 0;
      if (isQueued && [...endings, 'deadlock'].includes(owner as string)) return findRerun(notes);
      if (!endings.includes(owner as string)) return `The program ended with: ${owner}.`;
      return findRerun(notes) ?? findWrongCounter(world) ?? findMiscount(world, true);
    },
  };
}

/** The worker dies at any call, as one that runs out of memory does. */
function crash(world: World) {
  const { Atomics, words, contextBase, CONTEXT, State } = world;
  const state = contextBase(WORKER) + CONTEXT.state;
  pollUntil(world, () => Atomics.load(words, state) !== State.starting);
  world.terminate(WORKER);
  // With the root unable to act, a wait that is stuck is found out.
  world.write(0, CONTEXT.loop, world.Loop.empty);
  world.reapWorker(WORKER, world.Loss.crashed, world.endOwner(WORKER));
}

const stealing = withManager(pair, crash, ['0,1', 'worker_lost']);

const spawning = withManager(awaited, crash, ['0', 'worker_lost']);

const chain: Body = (world, [task, continuation]) => {
  const first = spawnTask(world, task, { isDeferred: true });
  const second = spawnTask(world, continuation, { isDeferred: true });
  second.follow(first, 'startOnValue');
  first.start();
  first.release();
  return consume(world, second);
};
const continuing = withManager(chain, crash, ['1', 'worker_lost']);

const mortal: Body = (world, [task]) => {
  const { Atomics, words, notes, retain, FUTURE } = world;
  const future = spawnTask(world, task, { killAfter: 0, isDeferred: true });
  const job = retain(words[future.record + FUTURE.job]);
  future.start();
  Atomics.store(words, notes + Note.job, job);
  Atomics.notify(words, notes + Note.job);
  return consume(world, future);
};

function kill(world: World) {
  const { Atomics, words, notes, contextBase, ARENA, CONTEXT, JOB, SCOPE } = world;
  Atomics.wait(words, notes + Note.job, 0);
  const job = Atomics.load(words, notes + Note.job);
  const scope = words[job + JOB.scope];
  // A look at any other time would change nothing.
  world.hooks.awaitTimer = () =>
    pollUntil(
      world,
      () =>
        Atomics.load(words, contextBase(WORKER) + CONTEXT.mortalScope) === scope ||
        Atomics.load(words, scope + SCOPE.pending) === 0,
    );
  Atomics.add(words, ARENA.managerPending, 1);
  world.killLater(job, (context) => {
    world.terminate(context);
    if (world.contextOfOwner(Atomics.load(words, ARENA.poolLock)) === context)
      throw new Error('The worker was killed with the pool lock.');
    world.reapWorker(context, world.Loss.killed, world.endOwner(context));
  });
  world.runEventLoop();
}

const dooming = withManager(mortal, kill, ['0', 'task_canceled'], [innerPair]);

test.each([
  ['dies at any step of a steal and its settling', stealing],
  ['dies at any step of a spawned task', spawning],
  ['dies at any step of starting a continuation', continuing],
  ['is doomed at any step of a task that forks', dooming],
])('every wait ends when a worker %s', (_, scenario) => expectNoRace(scenario));

test.each<[string, Scenario, Edit, RegExp]>([
  [
    'a joiner that is left to wait for a job that was lost as it was claimed',
    stealing,
    ['completion/held-latches', 'if (stolen !== 0)', 'if (false)'],
    /Nothing will ever wake owner/,
  ],
  [
    'a task that is left unsettled by a worker that was claiming or settling it',
    spawning,
    ['completion/held-latches', 'if (spawned !== 0)', 'if (false)'],
    /ended with: deadlock|spawned/,
  ],
  [
    'a call between a flag and its count',
    stealing,
    [
      'pool/states',
      'return false;\n  const scheduler = words[base',
      'return false;\n  const scheduler = words[contextBase(context)',
    ],
    /The pool's count of searching/,
  ],
  [
    'a call between joining a ring and taking its state',
    stealing,
    [
      'pool/states',
      'words[base + CONTEXT.isActive] = isActive;',
      'words[base + CONTEXT.isActive] = isActive; contextBase(0);',
    ],
    /The pool's count of misplaced/,
  ],
  [
    'a section of the runtime that is not shielded',
    dooming,
    ['memory/mortality', 'publish(-scope)', 'publish(scope)'],
    /killed with the pool lock|The pool's count/,
  ],
])('the explorer finds %s', async (_, scenario, bug, failure) => {
  await expect(explore(scenario, bug)).rejects.toThrow(failure);
});
