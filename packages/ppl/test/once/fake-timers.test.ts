import { runProgram, succeededWith } from '../../../../test/support/scripts';

const SINON = JSON.stringify(require.resolve('@sinonjs/fake-timers'));

const FAKES = [
  ['node:test', "require('node:test').mock.timers.enable();"],
  ['sinon', `const fake = require(${SINON}); fake.install({ toFake: Object.keys(fake.timers) });`],
];

const LOAD = `
  const threads = require('node:worker_threads');
  const ppl = require('@concrt/ppl');
  const scheduler = require('@concrt/scheduler');
  const agents = require('@concrt/agents-lite');`;

const WORK = `
  (async () => {
    await ppl.createTask(() => 2).then(console.log);
    console.log((await ppl.createTask(async () => threads.threadId)) !== threads.threadId);
    console.log(await ppl.parallelReduceAsync([1, 2, 3], 0, { onProgress() {} }));
    const never = new scheduler.Event();
    console.log(never.wait(5), await never.waitAsync(5));
    await scheduler.waitAsync(5);
    await scheduler.Context.yieldAsync();

    // Its timeout must not hold the process once the wait is over.
    const soon = new scheduler.Event();
    const waiting = soon.waitAsync(1e6);
    ppl.createTask(() => soon.set());
    console.log(await waiting);

    const timer = new agents.Timer(5, 'tick');
    const buffer = new agents.UnboundedBuffer();
    timer.linkTarget(buffer);
    timer.start();
    console.log(await agents.receiveAsync(buffer));
    ppl.createTask(() => (scheduler.wait(20), console.log('unawaited')));
  })();`;

describe.each(FAKES)("under %s's fake timers", (_, install) => {
  test.each([
    ['before', install + LOAD],
    ['after', LOAD + install],
  ])('installed %s the library loads, tasks and timed waits end', (_, start) => {
    expect(runProgram({ 'main.cjs': start + WORK }, { flags: ['--no-warnings'] })).toEqual({
      ...succeededWith('2\ntrue\n6\nfalse false\ntrue\ntick\nunawaited\n'),
      stderr: expect.stringMatching(/^concrt: Date.* was replaced on this thread only[^\n]*\n$/),
    });
  });
});
