/** Counts the accesses to shared memory of the real source, in pools of several sizes. */
import { load, setConstant, type Subject } from './explorer/load';
import type { Machine } from './explorer/thread';

const SIZES = [2, 16, 64];
const MEMORY_WORDS = 2 ** 16;

interface Pool {
  readonly scheduler: number;
  /** The last two contexts, which are running. A scan would come to them last. */
  readonly actor: Subject & Machine;
  readonly partner: Subject & Machine;
  /** Makes a job in a new scope. */
  makeJob(parent?: number): { job: number; scope: number };
}

/** Sets the scene, and returns the step to count. That says whether it had its effect. */
type Operation = (pool: Pool) => () => boolean;

const loading = load('protocols', [
  setConstant('memory/layout', 'ARENA_WORDS', MEMORY_WORDS),
  setConstant('memory/layout', 'MAX_CONTEXTS', Math.max(...SIZES)),
]);

function stateOf({ words, contextBase, contextId, CONTEXT }: Pool['actor']) {
  return words[contextBase(contextId) + CONTEXT.state];
}

function join(thread: Pool['actor'], scope: number) {
  thread.write(thread.contextId, thread.CONTEXT.waitScope, scope);
  thread.registerWaiter(scope);
  return thread.releaseProcessor(thread.State.joining, () => true);
}

const block = (thread: Pool['actor']) => thread.releaseProcessor(thread.State.blocked, () => true);
const idle = (thread: Pool['actor']) => thread.releaseProcessor(thread.State.idle, () => true);

async function count(operation: Operation, size: number) {
  const instantiate = await loading;
  const memory = new Int32Array(new SharedArrayBuffer(4 * MEMORY_WORDS));
  let [all, locked, poolLock] = [0, 0, 0];
  function note<Result>(result: Result) {
    all++;
    if (memory[poolLock] !== 0) locked++;
    return result;
  }
  const words = new Proxy(memory, {
    get: (_, key) => (key === 'fill' ? memory.fill.bind(memory) : note(memory[key])),
    set: (_, key, value) => note(Reflect.set(memory, key, value)),
  });
  const atomics = new Proxy(Atomics, {
    get:
      (_, name) =>
      (__: unknown, ...rest: number[]) =>
        note(Atomics[name](memory, ...rest)),
  });
  const threads = Array.from({ length: size }, (_, contextId) => {
    const machine = { contextId, words, Atomics: atomics, now: () => 0 } as Machine;
    return { ...instantiate(machine), ...machine };
  });
  const [partner, actor] = threads.slice(-2);
  const { ARENA, CONTEXT, JOB, SCHEDULER, State } = actor;
  poolLock = ARENA.poolLock;
  const scheduler = actor.allocate(SCHEDULER);
  // One is spare, so that the small pool does not take the short cuts of a full one.
  memory[scheduler + SCHEDULER.processors] = memory[scheduler + SCHEDULER.free] = size + 1;
  memory[ARENA.cores] = size + 1;
  memory[ARENA.lastContext] = size - 1;
  function makeJob(parent = 0, maker = actor) {
    const [job, scope] = [maker.allocate(JOB), maker.makeScopeRecord(parent, 0)];
    memory[job + JOB.scope] = scope;
    return { job, scope };
  }
  for (const thread of threads) {
    thread.write(thread.contextId, CONTEXT.home, scheduler);
    thread.write(thread.contextId, CONTEXT.scheduler, scheduler);
    thread.setState(thread.contextId, State.running);
    // Each deque has been used, and emptied by its owner or by a thief.
    const offer = thread.push(makeJob(0, thread).job, scheduler);
    if (thread.contextId % 2 === 0) thread.reclaim(offer);
    else threads[0].steal(scheduler, 0);
  }
  // The rest are parked, half of them idle.
  for (const thread of threads.slice(0, -2)) {
    if (thread.contextId % 2 === 0) join(thread, makeJob(0, thread).scope);
    else idle(thread);
  }
  const step = operation({ scheduler, actor, partner, makeJob });
  all = locked = 0;
  const hadEffect = step();
  const counts = { all, locked };
  expect(hadEffect).toBe(true);
  return counts;
}

const OPERATIONS: Record<string, Operation> = {
  'parking in a join': ({ actor, makeJob }) => {
    const { scope } = makeJob();
    return () => join(actor, scope);
  },
  'parking in a wait': ({ actor }) => {
    return () => block(actor);
  },
  'parking while only an event loop can act': ({ actor, partner }) => {
    partner.lendProcessor();
    block(actor);
    partner.wake(actor.contextId);
    return () => block(actor);
  },
  'waking a waiter': ({ actor, partner }) => {
    block(partner);
    return () => (actor.wake(partner.contextId), stateOf(partner) === actor.State.running);
  },
  'an offer that wakes a worker': ({ actor, partner, scheduler, makeJob }) => {
    const { job } = makeJob();
    idle(partner);
    // So that some joiner is parked in a pool of two as well.
    actor.words[scheduler + actor.SCHEDULER.joining]++;
    return () => {
      actor.push(job, scheduler);
      actor.announceWork(scheduler);
      return actor.words[scheduler + actor.SCHEDULER.searching] === 1;
    };
  },
  'an offer that wakes a joiner': ({ actor, partner, scheduler, makeJob }) => {
    const { scope } = makeJob();
    const { job } = makeJob(scope);
    join(partner, scope);
    return () => {
      actor.push(job, scheduler);
      actor.announceWork(scheduler);
      return stateOf(partner) === actor.State.running;
    };
  },
  'a failed steal': ({ actor, scheduler }) => {
    return () => actor.steal(scheduler, 0) === 0;
  },
  'a successful steal': ({ actor, partner, scheduler, makeJob }) => {
    const { job } = makeJob();
    partner.room();
    partner.push(job, scheduler);
    return () => actor.steal(scheduler, 0) === job;
  },
};

test.each(Object.entries(OPERATIONS))('%s costs no more in a larger pool', async (_, operation) => {
  const [two, sixteen, sixtyFour] = await Promise.all(SIZES.map((size) => count(operation, size)));
  expect(sixtyFour).toEqual(sixteen);
  // In a pool of two the partner is the root, which takes one read less to recognise.
  expect(sixteen.all).toBeLessThanOrEqual(two.all + 1);
  expect(sixteen.locked).toBeLessThanOrEqual(two.locked + 1);
});
