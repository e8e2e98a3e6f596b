import { runScript, succeededWith } from '../../../../test-support/scripts';

test.each([
  ['CriticalSection', 'lock'],
  ['ReaderWriterLock', 'lock'],
  ['ReaderWriterLock', 'lockRead'],
])('a worker that ends holding a %s fails each later %s', (type, method) => {
  const script = `
    const scheduler = require('@concrt/scheduler');
    const [lock, held] = [new scheduler.${type}(), new scheduler.Event()];
    const attempt = () => { try { lock.${method}(); } catch (error) { return error.name; } };
    const task = ppl.createTask(() => { lock.lock(); held.set(); scheduler.wait(100); process.exit(); });
    held.wait();
    console.log(attempt());
    try { task.wait(); } catch (error) { console.log(error.name); }
    // Its replacement has the same context id, and must not pass for the owner.
    console.log(elsewhere(attempt));`;
  expect(runScript(script)).toEqual(succeededWith('WorkerLostError\n'.repeat(3)));
});
