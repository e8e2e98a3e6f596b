import { runProgram, succeededWith } from '../../../../test/support/scripts';

function run(code, CONCRT_MAX_CONCURRENCY = '2') {
  const main = `import * as agents from '@concrt/agents-lite';
    const { Agent, Call, Transformer, UnboundedBuffer, receive, receiveAsync, send } = agents;
    ${code}`;
  return runProgram({ 'main.mjs': main }, { env: { CONCRT_MAX_CONCURRENCY } });
}

// Even 150 is more than the threads that a scheduler may have.
test.each([
  [150, '1'],
  [2000, '2'],
  [150, '4'],
])('%i async agents at concurrency %s take under 600 MB, and the script ends', (length, limit) => {
  const script = `
    class Link extends Agent {
      inbox = new UnboundedBuffer();
      async run() { send(this.next.inbox, (await receiveAsync(this.inbox)) + 1); }
    }
    const ring = Array.from({ length: ${length} }, () => new Link());
    ring.forEach((agent, index) => (agent.next = ring[(index + 1) % ring.length]));
    ring.forEach((agent) => agent.start());
    send(ring[0].inbox, 0);
    await Agent.waitForAllAsync(ring);
    console.log(receive(ring[0].inbox), process.resourceUsage().maxRSS / 1024 < 600);

    // It must end once its stages have run dry, though these agents still wait.
    const never = new UnboundedBuffer();
    new (class extends Agent { run() { receive(never); } })().start();
    new (class extends Agent { async run() { await receiveAsync(never); } })().start();
    const call = new Call((word) => console.log(word));
    for (const word of ['one', 'two']) send(call, word);`;
  expect(run(script, limit)).toEqual(succeededWith(`${length} true\none\ntwo\n`));
});

test('memory levels off as messages pass', () => {
  const script = `
    const stage = new Transformer((text) => text.length);
    const text = 'x'.repeat(50000);
    const peaks = [];
    for (let round = 0; round < 6; round++) {
      for (let batch = 0; batch < 20; batch++) {
        for (let n = 0; n < 50; n++) send(stage, text);
        for (let n = 0; n < 50; n++) receive(stage);
      }
      peaks.push(process.resourceUsage().maxRSS / 1024);
    }
    console.log(peaks[5] - peaks[1]);`;
  // Keeping the last four rounds' messages would take at least 200 MB.
  expect(Number.parseFloat(run(script).stdout)).toBeLessThan(100);
});

test('a stage that throws is reported, and goes on', () => {
  const script = `
    process.on('unhandledRejection', (error) => console.log(error.name, error.message));
    const stage = new Transformer((n) => { if (n === 2) throw new RangeError('two'); return n; });
    for (const n of [1, 2, 3]) send(stage, n);
    console.log(receive(stage), receive(stage));`;
  expect(run(script)).toEqual(succeededWith('1 3\nRangeError two\n'));
});

test('a stage whose worker dies reports it, and goes on with queued and later messages', () => {
  const script = `
      const losses = new UnboundedBuffer();
      process.on('unhandledRejection', (error) => send(losses, error.name));
      const next = (source) => receiveAsync(source, { timeout: 20000 });
      const seen = new UnboundedBuffer();
      const stages = [
        new Transformer((n) => (n < 0 ? process.exit() : n), { target: seen }),
        new Call(async (n) => ((await n) < 0 ? process.exit() : send(seen, n))),
      ];
      for (const stage of stages) {
        for (const n of [1, -1, 2, -1]) send(stage, n);
        console.log(await next(seen), await next(seen), await next(losses), await next(losses));
        send(stage, 3);
        console.log(await next(seen));
      }
      process.on('exit', () => console.log(agents.tryReceive(losses) ?? 'no more'));`;
  const lines = '1 2 WorkerLostError WorkerLostError\n3\n';
  expect(run(script, '1')).toEqual(succeededWith(`${lines}${lines}no more\n`));
});

test("a stage's hidden write to a copy is reported once", () => {
  const script = `
    process.on('unhandledRejection', (error) => console.log(error.name));
    const notes = [];
    const add = (list, note) => list.push(note);
    send(new Call((note) => add(notes, note)), 1);`;
  expect(run(script)).toEqual(succeededWith('CaptureWriteError\n'));
});

test.each([
  ['a stage', `send(new Call(() => { throw new Error('nobody looked'); }), 1);`],
  [
    'an agent',
    `new (class extends Agent { run() { throw new Error('nobody looked'); } })().start();`,
  ],
])('an unobserved failure of %s ends the process', (_, script) => {
  expect(run(script)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('nobody looked'),
  });
});
