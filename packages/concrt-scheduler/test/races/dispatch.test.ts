/** The words that let a park, a wake or a steal do without a scan, a lock or a system call. */
import type { Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';
import { WORK, findWrongCounter, innerPair, pair, running, serving, spawnTask } from './working';

/** Jobs are only numbers here: unused words, which read as a job with no scope and no grace. */
const [A, B] = [4000, 4001];

function worker({ hooks, runWorker, runEventLoop, Atomics, words, notes }: World) {
  hooks.runJob = () => void Atomics.add(words, notes, 1);
  runWorker();
  runEventLoop();
}

const offering =
  (...jobs: number[]) =>
  ({ push, announceWork, scheduler }: World) => {
    for (const job of jobs) {
      push(job, scheduler);
      announceWork(scheduler);
    }
  };

const ranInAll = (expected: number) => (_: unknown, notes: Int32Array) =>
  notes[0] === expected ? undefined : `${notes[0]} of ${expected} jobs ran.`;

/** All but the worker keep their processors, so nobody else would make up for a missed offer. */
const refilling: Scenario = {
  threads: {
    owner({ push, announceWork, linger, scheduler }) {
      push(A, scheduler);
      linger();
      push(B, scheduler);
      announceWork(scheduler);
    },
    thief({ steal, scheduler, Atomics, words, notes }) {
      if (steal(scheduler, 0) !== 0) Atomics.add(words, notes, 1);
    },
    worker,
  },
  workers: ['worker'],
  preemptions: 2,
  judge: ranInAll(2),
};

const sharingRow: Scenario = {
  ...refilling,
  threads: {
    neighbor({ push, reclaim, scheduler, Atomics, words, notes }) {
      if (reclaim(push(A, scheduler))) Atomics.add(words, notes, 1);
    },
    owner: offering(B),
    worker,
  },
};

const dyingOfferer: Scenario = {
  ...WORK,
  threads: {
    owner({ push, scheduler, Atomics, words }) {
      push(A, scheduler);
      Atomics.wait(words, 0, 0);
    },
    thief({ terminate, steal, scheduler }) {
      terminate(1);
      return steal(scheduler, 0);
    },
  },
  workers: ['owner'],
  preemptions: 1,
  judge({ thief }, _, { words, contextBase, CONTEXT }) {
    const isOffered = words[contextBase(1) + CONTEXT.bottom] === 1;
    return isOffered && thief !== A ? 'The offer cannot be found.' : undefined;
  },
};

/** The offer is two scopes below the one that is joined, and no worker could take it. */
const helping: Scenario = {
  threads: {
    joiner(world) {
      const { Atomics, words, notes, scheduler, State } = world;
      const scope = world.makeScopeRecord(0, 0);
      world.write(world.contextId, world.CONTEXT.waitScope, scope);
      world.registerWaiter(scope);
      Atomics.store(words, notes, scope);
      Atomics.notify(words, notes);
      while (world.steal(scheduler, scope) === 0) {
        world.releaseProcessor(State.joining, () => true);
        world.awaitProcessor(Infinity);
      }
    },
    offerer(world) {
      const { Atomics, words, notes, makeScopeRecord, JOB } = world;
      Atomics.wait(words, notes, 0);
      const job = world.allocate(JOB);
      words[job + JOB.scope] = makeScopeRecord(makeScopeRecord(words[notes], 0), 0);
      offering(job)(world);
    },
  },
  preemptions: 3,
};

/** Each task is submitted at any step of the worker's way from one search to the next. */
const submitting: Scenario = {
  ...WORK,
  threads: {
    submitter(world) {
      const spawnTwo = running((_, tasks) => {
        for (const task of tasks.slice(0, 2)) spawnTask(world, task).release();
      });
      // It keeps its processor, since to give that up would dispatch.
      spawnTwo({ ...world, lendProcessor() {} });
    },
    worker: serving(),
  },
  preemptions: 1,
  judge: (_, [one, other]) => (one === 1 && other === 1 ? undefined : 'A task never ran.'),
};

function waker({ wake, wakeEventLoop, Atomics, words, notes }: World) {
  for (let round = 1; round <= 2; round++) {
    Atomics.store(words, notes, round);
    wakeEventLoop(1);
    wake(1);
  }
}

const turning: Scenario = {
  threads: {
    sleeper(world) {
      const { Atomics, words, notes } = world;
      const loopWakes = world.contextBase(1) + world.CONTEXT.loopWakes;
      for (;;) {
        world.noteLoopAwake();
        const seenWakes = world.loopWakeCount();
        if (Atomics.load(words, notes) === 2) return;
        if (world.letLoopSleep(seenWakes)) Atomics.wait(words, loopWakes, seenWakes);
      }
    },
    waker,
  },
  preemptions: 3,
};

const backingOff: Scenario = {
  threads: {
    sleeper({ wakeCount, backOff, Atomics, words, notes }) {
      for (let seen; (seen = wakeCount()), Atomics.load(words, notes) !== 2;) backOff(seen, 1);
    },
    waker,
  },
  preemptions: 3,
};

/** Waits for ever, unless it is chosen to report that. Then it lets the other go on. */
function stuck(world: World) {
  const { Atomics, words, record, notes } = world;
  world.write(0, world.CONTEXT.loop, world.Loop.empty);
  const isSet = () => Atomics.load(words, notes) > 0;
  try {
    world.block(world.conditionWait('an Event', record, record, false, isSet), Infinity);
  } catch {
    Atomics.add(words, notes, 1);
    world.signalAll(record);
  }
}

const deadlocking: Scenario = {
  threads: { one: stuck, other: stuck },
  preemptions: 2,
  judge: (_, [reports]) => (reports === 1 ? undefined : `There were ${reports} reports.`),
};

const crowded: Scenario = {
  threads: { offerer: offering(A), worker },
  workers: ['worker'],
  cores: 1,
  preemptions: 3,
  judge(_, [runs], { words, contextBase, CONTEXT }) {
    if (runs > 0) return 'The worker took a core that was in use.';
    return words[contextBase(2) + CONTEXT.isOnStandby] === 1 ? undefined : 'Nobody stands by.';
  },
};

const crowdedForks: Scenario = {
  ...WORK,
  threads: { owner: running(pair, [innerPair]), worker: serving([innerPair]) },
  cores: 1,
  preemptions: 1,
  judge: ({ owner }, _, world) =>
    owner === '0,1' ? findWrongCounter(world) : `The program ended with: ${owner}.`,
};

const uncrowding: Scenario = {
  ...crowded,
  threads: { offerer: (world) => (offering(A)(world), world.lendProcessor()), worker },
  judge: ranInAll(1),
};

test.each([
  ['a deque is refilled as a thief empties it', refilling],
  ['a deque is filled as another of its row is emptied', sharingRow],
  ['an offer is made below a parked joiner', helping],
  ['tasks count on a worker that is searching', submitting],
  ['an event loop is woken as it goes to sleep', turning],
  ['a thread is woken as it backs off', backingOff],
  ['two threads block for good at once', deadlocking],
  ['an offer is withheld for want of a core', crowded],
  ['forks are withheld for want of a core', crowdedForks],
  ['a core comes free for a withheld offer', uncrowding],
])('nothing is missed when %s', (_, scenario) => expectNoRace(scenario));

test('an offer can be found, wherever its owner dies', async () => {
  expect(await explore(dyingOfferer)).toBeGreaterThan(1);
});

test.each<[string, Scenario, Edit, RegExp]>([
  [
    'a claimant that does not look again for a push',
    refilling,
    ['pool/deque', 'Atomics.load(words, pushes) !== seen', 'false'],
    /1 of 2 jobs ran/,
  ],
  [
    'a claimant that does not look again at its row',
    sharingRow,
    ['pool/deque', 'if (Atomics.load(words, row) === 0) return;', 'return;'],
    /1 of 2 jobs ran/,
  ],
  [
    'a bit that is set back without a dispatch',
    sharingRow,
    ['pool/deque', 'withPool(dispatchAll);', ''],
    /1 of 2 jobs ran/,
  ],
  [
    'a call between an offer and its bits',
    dyingOfferer,
    ['pool/deque', 'own + CONTEXT.pushes', 'contextBase(contextId) + CONTEXT.pushes'],
    /The offer cannot be found/,
  ],
  [
    "a search for a joiner that stops at the offer's own scope",
    helping,
    ['pool/offerers', 'if (words[scope + SCOPE.depth] !== depth - 1) break;', 'break;'],
    /Nothing will ever wake joiner/,
  ],
  [
    'a worker that is still counted on when it has parked',
    submitting,
    ['pool/states', 'if (change < 0)', 'if (false)'],
    /A task never ran/,
  ],
  [
    'an event loop that sleeps without saying so',
    turning,
    ['pool/inbox', 'Atomics.store(words, own + CONTEXT.isLoopAwake, 0);', ''],
    /Nothing will ever wake sleeper/,
  ],
  [
    'a thread that backs off without saying so',
    backingOff,
    ['pool/parking', 'Atomics.store(words, own + CONTEXT.isBackingOff, 1);', ''],
    /Nothing will ever wake sleeper/,
  ],
  [
    'a blocked thread that still counts as active',
    deadlocking,
    ['pool/states', 'isActive - words[base + CONTEXT.isActive]', 'isActive'],
    /Nothing will ever wake one or other/,
  ],
  [
    'an offer that is withheld with nobody to watch it',
    crowded,
    ['pool/dispatch', 'write(standby, CONTEXT.isOnStandby, 1);', ''],
    /Nobody stands by/,
  ],
])('the explorer finds %s', async (_, scenario, bug, failure) => {
  await expect(explore(scenario, bug)).rejects.toThrow(failure);
});
