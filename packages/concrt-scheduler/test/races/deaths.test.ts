import type { Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';
import { PARKING, STARVING, asyncLocker, enter, lock, locker } from './locking';
import { queueAsync, reader, writer } from './locking';

/** The word of the notes that names the dead context. */
const DEAD = 1;
/** And the one that says that the survivor has the lock. */
const IS_HELD = 2;

function die(world: World) {
  const { Atomics, words, notes } = world;
  Atomics.store(words, notes + DEAD, world.contextId);
  Atomics.notify(words, notes + DEAD);
  world.die();
}

function manager({ reapWorker, endOwner, Loss, Atomics, words, notes }: World) {
  Atomics.wait(words, notes + DEAD, 0);
  const dead = Atomics.load(words, notes + DEAD);
  reapWorker(dead, Loss.crashed, endOwner(dead));
}

/** For a thread that may find the lock lost. Any other error fails the schedule. */
const mayLose = (body: (world: World) => void) => (world: World) => {
  try {
    body(world);
  } catch (error) {
    if ((error as { code?: string }).code !== 'worker_lost') throw error;
  }
};

function withVictim(victim: (world: World) => void, survivor: (world: World) => unknown): Scenario {
  const doomed = (world: World) => (victim(world), die(world));
  return { ...PARKING, threads: { doomed, survivor, manager }, preemptions: 2 };
}

const hold = (world: World) => (lock(world), enter(world));
const deadHolder = withVictim(hold, mayLose(locker));
const deadHolderAwaited = withVictim(hold, asyncLocker);
const deadReader = withVictim((world) => world.enterAsReader(world.approach(world.record)), writer);
const deadWriter = withVictim(
  (world) => (world.enterAsWriter(world.approach(world.record)), enter(world)),
  mayLose(reader),
);
const deadInQueueLock = withVictim(
  (world) => world.withQueue(world.record + world.MUTEX.queue, () => die(world)),
  (world) => world.withQueue(world.record + world.MUTEX.queue, () => {}),
);

/** The survivor holds the lock when the victim queues, and wants it again afterwards. */
const deadWaiter: Scenario = {
  ...STARVING,
  threads: {
    doomed(world) {
      world.Atomics.wait(world.words, world.notes + IS_HELD, 0);
      queueAsync(world);
      if (world.hooks.pendingAwaits === 0) world.unlock(world.record, world.ownerOf(world.record));
      die(world);
    },
    survivor(world) {
      lock(world);
      world.Atomics.store(world.words, world.notes + IS_HELD, 1);
      world.Atomics.notify(world.words, world.notes + IS_HELD);
      world.unlock(world.record);
      locker(world);
    },
    manager,
  },
  preemptions: 2,
};

test.each([
  ['holding a mutex', deadHolder],
  ['holding a mutex that an async call wants', deadHolderAwaited],
  ['queued for a mutex', deadWaiter],
  ['reading', deadReader],
  ['writing', deadWriter],
  ['holding a spin lock', deadInQueueLock],
])('nobody hangs when a thread dies %s', (_, scenario) => expectNoRace(scenario));

test.each<[string, Scenario, Edit]>([
  [
    'a manager that alerts only the waiters that have parked',
    deadHolder,
    [
      'manager/reaper',
      'if (read(each, CONTEXT.state) !== State.idle) wake(each);',
      'if (read(each, CONTEXT.waitHolder) !== 0) wake(each);',
    ],
  ],
  [
    'a dead waiter that is left in its queue',
    deadWaiter,
    ['manager/locks', 'dropWaiters(mutex, context);', ''],
  ],
  [
    'a spin lock that is left with a dead holder',
    deadInQueueLock,
    ['memory/spin-lock', 'if (hasEnded(holder))', 'if (false)'],
  ],
])('the explorer finds %s', async (_, scenario, bug) => {
  await expect(explore(scenario, bug)).rejects.toThrow(/Nothing will ever wake/);
});
