import { spawnSync } from 'node:child_process';
import { COMMONJS_PRELUDE, runScript, succeededWith } from '../../../../test/support/scripts';

const SCHEDULER = "const { Scheduler } = require('@concrt/scheduler');";

function runLimited(limits: string, script: string, concurrency = 2) {
  const command = ['-c', `ulimit -c 0; ${limits} exec "$0" -e "$1"`, process.execPath, script];
  const env = { CONCRT_MAX_CONCURRENCY: String(concurrency) };
  return spawnSync('/bin/sh', command, { cwd: __dirname, env, encoding: 'utf8', timeout: 50_000 });
}

test('a heap that fills by small steps loses a worker, at the limit of --max-old-space-size', () => {
  const script = `${SCHEDULER}
    Scheduler.setDefaultPolicy({ resourceLimits: { maxOldGenerationSizeMb: 2000 } });
    const v8 = require('node:v8');
    console.log(elsewhere(() => v8.getHeapStatistics().heap_size_limit) < 2 ** 29);
    try { elsewhere(() => { let list; for (;;) list = { list }; }); } catch (error) { console.log(error.name); }`;
  expect(runScript(script, { flags: ['--max-old-space-size=40'] })).toEqual(
    succeededWith('true\nWorkerLostError\n'),
  );
});

if (process.platform === 'linux') {
  test('one large step past the limit of a heap ends the process, as the manual warns', () => {
    const { signal, stderr } = runLimited(
      '',
      `${COMMONJS_PRELUDE} ${SCHEDULER}
      Scheduler.setDefaultPolicy({ resourceLimits: { maxOldGenerationSizeMb: 32 } });
      elsewhere(() => { const kept = []; for (;;) kept.push(new Array(2 ** 24).fill(0)); });`,
    );
    expect([signal, stderr]).toEqual(['SIGABRT', expect.stringContaining('heap out of memory')]);
  });

  describe('under ulimit -v', () => {
    const SIZE = "/VmSize:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]";
    let nodeKb: number;
    beforeAll(() => void (nodeKb = Number(runLimited('', `console.log(${SIZE})`).stdout)));
    const leaving = (megabytes: number) => `ulimit -v ${nodeKb + megabytes * 1024};`;

    test('work runs on as many threads as fit, and a smaller store says when it is full', () => {
      const script = `${COMMONJS_PRELUDE}
        const barrier = ppl.sharedArray(Int32Array, 1);
        // Queued tasks ask for every processor. A loop would make do with one thread for each core.
        const tasks = Array.from({ length: 64 }, () => ppl.createTask(() => meet(barrier)));
        console.log(new Set(tasks.map((task) => task.get())).size > 1);
        const queue = new ppl.ConcurrentQueue();
        try { for (;;) queue.push(new Uint8Array(2 ** 20)); }
        catch (error) { console.log(/store is full \\(\\d{3} MB/.test(error.message)); }`;
      const { status, stdout, stderr } = runLimited(leaving(2200), script, 32);
      expect([status, stdout]).toEqual([0, 'true\ntrue\n']);
      expect(stderr).toMatch(/^concrt: .*fewer cores.*`ulimit -v`.*raise it\n$/);
    });

    test('with no room for a thread, the error gives a cure that works', () => {
      const script = `${COMMONJS_PRELUDE}
        console.log(ppl.parallelInvoke(() => 1, () => 2));`;
      const { status, stderr } = runLimited(leaving(550), script);
      expect(status).toBe(1);
      expect(stderr).toMatch(/^SchedulerWorkerCreationError: .*ulimit -v.*CONCURRENCY=1/m);
      expect(runLimited(leaving(550), script, 1)).toMatchObject(succeededWith('[ 1, 2 ]\n'));
    });

    test('with no room for the store, the import says so', () => {
      const { status, stderr } = runLimited(leaving(150), COMMONJS_PRELUDE);
      expect(status).toBe(1);
      expect(stderr).toMatch(/^SchedulerResourceAllocationError: .*Raise `ulimit -v`/m);
    });
  });
}
