import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { COMMONJS_PRELUDE, runScript, succeededWith } from '../../../../test/support/scripts';

const SCHEDULER = "const { CriticalSection, Event, Scheduler } = require('@concrt/scheduler');";

test('a worker that exits is reported and replaced', () => {
  const script = `
    try { elsewhere(() => process.exit(3)); } catch (error) { console.log(error.name); }
    console.log(elsewhere(() => 'replaced'));`;
  expect(runScript(script)).toEqual(succeededWith('WorkerLostError\nreplaced\n'));
});

test('a worker that runs out of heap, holding a lock, is reported and replaced', () => {
  const script = `${SCHEDULER}
    Scheduler.setDefaultPolicy({ resourceLimits: { maxOldGenerationSizeMb: 24 } });
    const lock = new CriticalSection();
    try { elsewhere(() => lock.withLock(() => { let list; for (;;) list = { list }; })); }
    catch (error) { console.log(error.name, /ran out of memory/.test(error.message)); }
    try { lock.withLock(() => console.log('locked')); } catch (error) { console.log(error.name); }
    console.log(elsewhere(() => 'replaced'));`;
  const { status, stdout } = runScript(script);
  expect(stdout).toBe('WorkerLostError true\nWorkerLostError\nreplaced\n');
  expect(status).toBe(0);
});

test('when no worker can start, a loop is finished by its caller and a task fails', () => {
  const script = `${SCHEDULER}
    const starved = Scheduler.create({ maxConcurrency: 2, resourceLimits: { stackSizeMb: 0.001 } });
    const out = ppl.sharedArray(Int32Array, 1000);
    starved.run(() => ppl.parallelFor(0, 1000, (index) => (out[index] = 1)));
    console.log(out.includes(0));
    try { ppl.createTask(() => 1, { scheduler: starved }).get(); } catch (error) { console.log(error.name); }
    console.log(elsewhere(() => 'parallel again'));`;
  const { status, stdout, stderr } = runScript(script);
  expect(stdout).toBe('false\nSchedulerWorkerCreationError\nparallel again\n');
  expect(stderr).toContain('concrt: a worker thread could not start');
  expect(status).toBe(0);
});

test('endless recursion is a RangeError, and the pool works afterwards', () => {
  const script = `
    const inGroup = () => ppl.TaskGroup.scope((group) => group.runAndWait(inGroup));
    const inLoop = () => ppl.parallelFor(0, 1, inLoop);
    const inFork = () => ppl.parallelInvoke(() => 0, () => inFork());
    const plain = () => 1 + plain();
    for (const forever of [inFork, inLoop, inGroup, plain]) {
      for (const run of [forever, () => elsewhere(forever)]) {
        try { run(); } catch (error) { console.log(error.name); }
      }
    }
    console.log(elsewhere(() => 'works'));`;
  expect(runScript(script)).toEqual(succeededWith(`${'RangeError\n'.repeat(8)}works\n`));
});

test('a full shared store is an error with a cure, and is usable again once emptied', () => {
  const script = `
    const queue = new ppl.ConcurrentQueue();
    const page = new Uint8Array(2 ** 21);
    try { for (;;) queue.push(page); } catch (error) { console.log(error.name, /store is full/.test(error.message)); }
    while (queue.tryPop());
    queue.push(page);
    console.log(elsewhere(() => queue.tryPop().length === 2 ** 21));`;
  expect(runScript(script)).toEqual(succeededWith('SchedulerResourceAllocationError true\ntrue\n'));
});

test.each([
  ['a wait', 'new Event().wait(40000)'],
  [
    'a loop',
    'ppl.parallelFor(0, 2, () => { for (const end = Date.now() + 40000; Date.now() < end; ); })',
  ],
])('Ctrl+C ends a script that is blocked in %s', async (_, block) => {
  const script = `${COMMONJS_PRELUDE}\n${SCHEDULER}
    const barrier = ppl.sharedArray(Int32Array, 1);
    ppl.parallelFor(0, 2, (side) => {
      meet(barrier);
      if (side === 1) console.log('blocking');
      ${block};
    });`;
  const env = { CONCRT_MAX_CONCURRENCY: '2' };
  const child = spawn(process.execPath, ['-e', script], { env, cwd: __dirname, timeout: 20_000 });
  child.stdout.once('data', () => child.kill('SIGINT'));
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
});
