import type { Edit } from './explorer/load';
import { expectNoRace, explore, type Scenario, type World } from './explorer/scenario';

/** Runs a body while it has a processor, as a task does. */
const task = (body: (world: World) => void) => (world: World) => {
  world.awaitProcessor(Infinity);
  body(world);
  world.lendProcessor();
};

const waiter = task(({ block, conditionWait, Atomics, words, record, notes }) => {
  const isSet = () => Atomics.load(words, notes) === 1;
  block(conditionWait('an Event', record, record, false, isSet), Infinity);
});

const signaller = task(({ signalAll, Atomics, words, record, notes }) => {
  Atomics.store(words, notes, 1);
  signalAll(record);
});

const oneWaiter: Scenario = { threads: { waiter, signaller }, preemptions: 3 };
const twoWaiters: Scenario = {
  threads: { one: waiter, other: waiter, signaller },
  processors: 2,
  preemptions: 1,
};

const JOB = 4000;

function worker({ hooks, runWorker, runEventLoop, Atomics, words, notes }: World) {
  hooks.runJob = () => void Atomics.add(words, notes, 1);
  runWorker();
  runEventLoop();
}

/** The offerer keeps its processor, and leaves its offer to the worker. */
const offering: Scenario = {
  threads: {
    offerer({ push, announceWork, scheduler }) {
      push(JOB, scheduler);
      announceWork(scheduler);
    },
    worker,
  },
  workers: ['worker'],
  preemptions: 3,
  judge: (_, [runs]) => (runs === 1 ? undefined : `The job ran ${runs} times.`),
};

/** The only processor is free for the worker just when the offerer has blocked. */
const offeringThenBlocking: Scenario = {
  threads: {
    offerer(world) {
      offering.threads.offerer(world);
      waiter(world);
    },
    worker({ hooks, runWorker, runEventLoop, signalAll, Atomics, words, record, notes }) {
      hooks.runJob = () => {
        Atomics.add(words, notes, 1);
        signalAll(record);
      };
      runWorker();
      runEventLoop();
    },
  },
  workers: ['worker'],
  processors: 1,
  preemptions: 2,
  judge: offering.judge,
};

test.each([
  ['a waiter parks while it is signaled', oneWaiter],
  ['two waiters and their signaller share two processors', twoWaiters],
  ['a worker goes idle while work is offered', offering],
  ['a task blocks on its own offer, with one processor', offeringThenBlocking],
])('no wake-up is lost when %s', (_, scenario) => expectNoRace(scenario));

test.each<[string, Scenario, Edit, RegExp]>([
  [
    'a parker that does not look again',
    oneWaiter,
    ['pool/parking', 'if (!isStillWaiting()) {', 'if (false) {'],
    /Nothing will ever wake waiter/,
  ],
  [
    'a waker that reads the state first',
    oneWaiter,
    [
      'pool/dispatch',
      'Atomics.add(words, base + CONTEXT.wakes, 1);\n  if (isParked(Atomics.load(words, base + CONTEXT.state)))',
      'const state = read(context, CONTEXT.state);\n  Atomics.add(words, base + CONTEXT.wakes, 1);\n  if (isParked(state))',
    ],
    /Nothing will ever wake waiter/,
  ],
  [
    'a queue that is joined without its lock',
    twoWaiters,
    [
      'waiters/wait-queue',
      'withQueue(queue, () => addWaiter(queue, subject, isAsync))',
      'addWaiter(queue, subject, isAsync)',
    ],
    /Nothing will ever wake (one|other)/,
  ],
  [
    'a worker that goes idle without a last look for work',
    offering,
    ['execution/worker', 'dispatch(home);', ''],
    /The job ran 0 times/,
  ],
])('the explorer finds %s', async (_, scenario, bug, failure) => {
  await expect(explore(scenario, bug)).rejects.toThrow(failure);
});

test('a failure comes with its schedule', async () => {
  const bug: Edit = ['pool/parking', 'if (!isStillWaiting()) {', 'if (false) {'];
  await expect(explore(oneWaiter, bug)).rejects.toThrow(
    /waiter runs until wait\(word \d+\) in awaitProcessor < suspend.*\n {2}signaller runs to its end$/,
  );
});

test('a planted bug whose text is no longer in the source is refused', async () => {
  const bug: Edit = ['pool/parking', 'no such text', ''];
  await expect(explore(oneWaiter, bug)).rejects.toThrow('pool/parking has 0 of: no such text');
});
