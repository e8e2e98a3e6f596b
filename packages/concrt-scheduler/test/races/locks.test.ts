import type { Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';
import { PARKING, STARVING, asyncLocker, locker, reader, visit, writer } from './locking';

const TWO_INSIDE = /Two are inside/;
const STUCK = /Nothing will ever wake/;

const spinner = (world: World) => world.withSpinLock(world.record, () => visit(world));
const twice = (body: (world: World) => void) => (world: World) => [body(world), body(world)];

const spinning: Scenario = {
  threads: { one: twice(spinner), other: spinner, third: spinner },
  preemptions: 3,
};
const barging: Scenario = {
  ...PARKING,
  threads: { one: twice(locker), other: locker },
  preemptions: 3,
};
const queueing: Scenario = {
  ...PARKING,
  threads: { one: locker, other: locker, third: locker },
  preemptions: 2,
};
const napping: Scenario = { threads: barging.threads, preemptions: 3 };
const givingUp: Scenario = {
  ...STARVING,
  threads: { one: locker, hasty: (world) => locker(world, 15), other: locker },
  preemptions: 2,
};
const awaiting: Scenario = {
  ...STARVING,
  threads: { blocking: twice(locker), async: asyncLocker },
  preemptions: 3,
  judge: (results) => (results.async ? undefined : 'The async call failed.'),
};
const twoReaders: Scenario = {
  ...PARKING,
  threads: { one: reader, other: reader, writer },
  preemptions: 2,
};
const twoWriters: Scenario = {
  ...STARVING,
  threads: { reader, one: writer, other: writer },
  preemptions: 1,
};
const oneOfEach: Scenario = { ...PARKING, threads: { reader, writer }, preemptions: 3 };

test.each([
  ['a spin lock', spinning],
  ['a mutex that is taken again past a parked waiter', barging],
  ['a mutex that is taken again past a napping waiter', napping],
  ['a mutex with two waiters', queueing],
  ['a mutex that is handed over while a waiter gives up', givingUp],
  ['a mutex with an async waiter', awaiting],
  ['a lock with a reader and a writer', oneOfEach],
  ['a lock with two readers and a writer', twoReaders],
  ['a lock with a reader and two writers', twoWriters],
])('%s keeps its holders apart, and serves them all', (_, scenario) => expectNoRace(scenario));

test.each<[string, Scenario, Edit, RegExp]>([
  [
    'a spin lock that is tested and then set',
    spinning,
    [
      'memory/spin-lock',
      'const holder = Atomics.compareExchange(words, lock, 0, owner);',
      'const holder = Atomics.load(words, lock); if (holder === 0) Atomics.store(words, lock, owner);',
    ],
    TWO_INSIDE,
  ],
  [
    'a waiter that misses an unlock just before its mark',
    barging,
    [
      'blocking/mutex',
      'while (!markContended(mutex)) if (tryLock(mutex, owner)) return true;',
      'if (tryLock(mutex, owner)) return true; markContended(mutex);',
    ],
    STUCK,
  ],
  [
    'a waiter that leaves without passing its turn on',
    queueing,
    ['waiters/lock-record', 'if (next !== 0 && !markContended(mutex)) signal(next);', ''],
    STUCK,
  ],
  [
    'a waiter that gives up, but keeps a lock that it was handed',
    givingUp,
    ['blocking/mutex', 'if (!wasSuccessful && ownerOf(mutex) === owner) unlock(mutex, owner);', ''],
    STUCK,
  ],
  [
    'a reader that counts itself without looking again',
    twoReaders,
    [
      'blocking/reader-writer-state',
      'if (Atomics.compareExchange(words, counts, seen, seen + ONE_READER) !== seen) continue;',
      'Atomics.add(words, counts, ONE_READER);',
    ],
    TWO_INSIDE,
  ],
  [
    'a last reader that does not tell the writer',
    twoReaders,
    ['waiters/lock-record', 'signalAll(lock + READER_WRITER.writerQueue);', ';'],
    STUCK,
  ],
])('the explorer finds %s', async (_, scenario, bug, failure) => {
  await expect(explore(scenario, bug)).rejects.toThrow(failure);
});
