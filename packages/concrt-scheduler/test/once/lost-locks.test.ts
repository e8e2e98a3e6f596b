import { succeededWith } from '../../../../test/support/scripts';
import { runAt } from '../support/programs';

const PRELUDE = `
const nameOf = (action) => { try { action(); return 'ok'; } catch (error) { return error.name; } };
const outcomeOf = (promise) => promise.then(() => 'ok', (error) => error.name);
const exit = () => process.exit();
const exhaustHeap = () => { for (const hoard = []; ; ) hoard.push(new Array(1e5).fill(0.5)); };
const [ready, doomed] = [new Event(), new Event()];
function pass(gate) {
  if (!gate.wait(20000)) throw new Error('The gate never opened.');
}
/** Starts a task on a worker, and returns once the task has called \`linger\`. */
function start(body) {
  const task = ppl.createTask(body);
  pass(ready);
  return task;
}
function linger(die = exit) {
  ready.set();
  pass(doomed);
  die();
}
/** Blocks in \`action\`, and only then lets the worker die. */
function blockedIn(action) {
  const self = Context.current();
  ppl.createTask(() => {
    for (const deadline = Date.now() + 20000; !self.isSynchronouslyBlocked(); wait(1)) {
      if (Date.now() > deadline) throw new Error('It never blocked.');
    }
    doomed.set();
  });
  return nameOf(action);
}
function awaiting(promise) {
  doomed.set();
  return outcomeOf(promise);
}
function threadsInLoop() {
  const [barrier, ids] = [sharedArray(Int32Array, 1), sharedArray(Int32Array, 2)];
  ppl.parallelFor(0, 2, (index) => void (ids[index] = meet(barrier)));
  return new Set(ids).size;
}`;

/** Runs code that starts a `task` whose worker dies, and that returns a list of outcomes. */
function expectOutcomes(code: string, outcomes: unknown[]) {
  const script = `${PRELUDE}
    Scheduler.setDefaultPolicy({ resourceLimits: { maxOldGenerationSizeMb: 48 } });
    let task;
    (async () => { ${code} })().then((outcomes) => {
      console.log(outcomes.join(' '));
      console.log(nameOf(() => task.wait()), threadsInLoop());
    });`;
  expect(runAt(2, script)).toEqual(succeededWith(`${outcomes.join(' ')}\nWorkerLostError 2\n`));
}

const LOST = 'WorkerLostError';

describe.each([
  ['a blocking', '() => lock.withLock(linger)'],
  ['an async', 'async () => lock.withLockAsync(async () => { await waitAsync(1); linger(); })'],
])('a worker that dies holding a lock in %s call', (_, body) => {
  test.each([
    ['CriticalSection', 'withLock'],
    ['ReaderWriterLock', 'withLock'],
    ['ReaderWriterLock', 'withReadLock'],
  ])('fails each present and later %s.%s, and its twin', (type, method) => {
    expectOutcomes(
      `const lock = new ${type}();
      const use = () => lock.${method}(() => {});
      const useAsync = () => outcomeOf(lock.${method}Async(() => {}));
      task = start(${body});
      const early = [useAsync(), useAsync()];
      const present = [blockedIn(use), ...(await Promise.all(early))];
      // Its replacement may have the same context id, and must not pass for the owner.
      return [...present, elsewhere(() => nameOf(use)), await useAsync(), lock.tryLock()];`,
      [LOST, LOST, LOST, LOST, LOST, false],
    );
  });
});

test('a worker that runs out of heap holding a lock fails a lone async waiter', () => {
  expectOutcomes(
    `const lock = new CriticalSection();
    task = start(() => lock.withLock(() => linger(exhaustHeap)));
    return [await awaiting(lock.withLockAsync(() => {}))];`,
    [LOST],
  );
});

describe.each([
  ['exits', '() => lock.withReadLock(linger)'],
  ['runs out of heap', '() => { lock.tryLockRead(); linger(exhaustHeap); }'],
  [
    'exits in two async calls',
    'async () => lock.withReadLockAsync(() => lock.withReadLockAsync(linger))',
  ],
])('a reader that %s', (_, body) => {
  test.each([
    ['blocking', 'blockedIn(() => lock.withLock(() => {}))'],
    ['async', 'await awaiting(lock.withLockAsync(() => {}))'],
  ])('makes way for a waiting %s writer', (_, write) => {
    expectOutcomes(
      `const lock = new ReaderWriterLock();
      task = start(${body});
      return [${write}, lock.tryLock()];`,
      ['ok', true],
    );
  });
});

test("a dead reader's share is the only one taken back", () => {
  expectOutcomes(
    `const lock = new ReaderWriterLock();
    lock.lockRead();
    task = start(() => { lock.withReadLock(() => {}); lock.withReadLock(linger); });
    doomed.set();
    nameOf(() => task.wait());
    const whileRead = elsewhere(() => lock.tryLock());
    lock.unlock();
    return [whileRead, lock.tryLock()];`,
    [false, true],
  );
});

describe.each([
  ['CriticalSection', 'lock', 'withLockAsync'],
  ['ReaderWriterLock', 'lock', 'withLockAsync'],
  ['ReaderWriterLock', 'lock', 'withReadLockAsync'],
  ['ReaderWriterLock', 'lockRead', 'withLockAsync'],
])('a worker that dies queued behind %s.%s in %s', (type, take, method) => {
  const queueUp = `
    const [lock, fate] = [new ${type}(), sharedArray(Int32Array, 1)];
    lock.${take}();
    task = start(async () => {
      for (let call = 0; call < 2; call++) lock.${method}(() => console.log('It got the lock.'));
      ready.set();
      // Busy, so that it takes no mail.
      for (const deadline = Date.now() + 20000; !Atomics.load(fate, 0) && Date.now() < deadline; );
      exit();
    });
    const behind = outcomeOf(lock.withLockAsync(() => {}));`;

  test.each([
    ['before', 'Atomics.store(fate, 0, 1); nameOf(() => task.wait()); lock.unlock();'],
    ['after', 'lock.unlock(); Atomics.store(fate, 0, 1);'],
  ])('%s the unlock leaves the lock to those behind it', (_, ending) => {
    expectOutcomes(`${queueUp} ${ending} return [await behind, lock.tryLock()];`, ['ok', true]);
  });
});

test('a worker that dies in SharedCell.update fails writers, and leaves the old value', () => {
  expectOutcomes(
    `const cell = new SharedCell(7);
    task = start(() => cell.update(() => linger()));
    const early = outcomeOf(cell.updateAsync((value) => value + 1));
    return [blockedIn(() => (cell.value = 8)), await early, cell.value];`,
    [LOST, LOST, 7],
  );
});

test("a worker that dies in a map's update leaves the map as it was", () => {
  expectOutcomes(
    `const map = new ppl.ConcurrentUnorderedMap();
    map.set('key', 7);
    task = start(() => map.update('key', () => linger()));
    doomed.set();
    nameOf(() => task.wait());
    return [map.update('key', (value) => value + 1)];`,
    [8],
  );
});

test("a worker that dies in a priority queue's comparator fails the queue's other users", () => {
  expectOutcomes(
    `const queue = new ppl.ConcurrentPriorityQueue(() => linger());
    queue.push(1);
    task = start(() => queue.push(2));
    return [blockedIn(() => queue.tryPop())];`,
    [LOST],
  );
});

test('a spin lock is free again once its holder has died', () => {
  expectOutcomes(
    `const internal = require('@concrt/scheduler/internal');
    const declare = () => internal.defineRecord({ lock: internal.field.spinLock() });
    const record = internal.allocate(declare());
    task = start(() => declare().lock.with(record, () => linger(exhaustHeap)));
    doomed.set();
    return [declare().lock.with(record, () => 'ok')];`,
    ['ok'],
  );
});
