import { FULL_STORE } from '../../../../test/support/full-store';
import { runScript, succeededWith } from '../../../../test/support/scripts';

function run(code: string) {
  return runScript(`${FULL_STORE}
    const { Agent, BoundedBuffer, Call, SingleAssignment, Transformer, UnboundedBuffer, asend,
      makeChoice, makeGreedyJoin, makeJoin, receive, receiveAsync, send, tryReceive,
    } = require('@concrt/agents-lite');
    const { deepStrictEqual: same } = require('node:assert');
    const soon = { timeout: 20000 };
    const upTo = (length) => Array.from({ length }, (_, index) => index);
    const holding = (values) => {
      const buffer = new UnboundedBuffer();
      for (const value of values) send(buffer, value);
      return buffer;
    };
    const drain = (source) => {
      const values = [];
      for (let value; (value = tryReceive(source)) !== undefined; ) values.push(value);
      return values;
    };
    const until = async (condition) => {
      for (const deadline = Date.now() + 20000; !condition(); ) {
        if (Date.now() > deadline) throw new Error('Never came true: ' + condition);
        await new Promise((resolve) => setTimeout(resolve, 1));
      }
    };
    (async () => { ${code}; console.log('ok'); })();`);
}

test('buffers lose nothing in a full store, and can be drained and unlinked', () => {
  const script = `
    const long = holding(upTo(10000));
    const bounded = new BoundedBuffer(6);
    const [source, target] = [holding([]), holding([])];
    for (const n of upTo(64)) send(source, n);
    drain(source);
    source.linkTarget(target);
    const [shared, narrow, other] = [holding([]), new BoundedBuffer(1), new BoundedBuffer(1)];
    for (const block of [narrow, other]) shared.linkTarget(block);
    const once = new SingleAssignment();
    const free = fillStore();

    same(drain(long), upTo(10000));
    const refill = fillStore();
    same(upTo(9).map((n) => isRefused(() => asend(bounded, n))).lastIndexOf(false), 3);
    for (const n of upTo(50)) send(source, n);
    same(drain(target), upTo(50));
    for (const n of upTo(5)) send(shared, n);
    shared.unlinkTarget(other);
    same([drain(narrow), drain(other)], [[0, 2, 3, 4], [1]]);
    same([isRefused(() => send(once, 'text')), send(once, 0.5), receive(once)], [true, true, 0.5]);

    free(), refill();
    same([4, 5, 6].map((n) => asend(bounded, n)), [true, true, false]);
    same(drain(bounded), upTo(6));`;
  expect(run(script)).toEqual(succeededWith('ok\n'));
});

test('choices and joins lose nothing in a full store', () => {
  const script = `
    const pairs = () => [holding([0.5, 1.5]), holding([2.5, 3.5])];
    const tuples = [[0.5, 2.5], [1.5, 3.5]];
    const lazy = makeJoin(...pairs());
    const [left, right, a, b, c, d, e] = upTo(7).map(() => holding([]));
    const greedy = makeGreedyJoin(left, right);
    const choice = makeChoice(a);
    const outputs = [makeJoin(b, c), makeGreedyJoin(d, e)].map((join) => join.linkTarget(holding([])));
    const unjoined = pairs();
    const free = fillStore();

    for (const [one, other] of [[left, right], [b, c], [d, e]])
      for (const tuple of tuples) send(one, tuple[0]), send(other, tuple[1]);
    same(isRefused(() => receive(greedy, { filter: () => true, ...soon })), true);
    same([drain(lazy), drain(greedy)], [tuples, tuples]);
    send(a, 0.25);
    same([choice.index(), choice.value()], [0, 0.25]);
    same(isRefused(() => makeGreedyJoin(...unjoined)), true);
    same(unjoined.map(drain), [[0.5, 1.5], [2.5, 3.5]]);

    free();
    for (const output of outputs)
      same([await receiveAsync(output, soon), await receiveAsync(output, soon)], tuples);`;
  expect(run(script)).toEqual(succeededWith('ok\n'));
});

test('a stage runs on a worker though the store has no room for its task', () => {
  const script = `
    const seen = ppl.sharedArray(Int32Array, 2);
    const call = new Call((n) => {
      if (threads.threadId !== 0 && n === seen[0]) Atomics.add(seen, 0, 1);
    });
    const source = holding([]);
    for (const n of upTo(64)) send(source, n);
    drain(source);
    source.linkTarget(call);
    send(source, 0);
    await until(() => seen[0] === 1);
    elsewhere(() => {});
    const free = fillStore();
    for (const n of upTo(50)) send(source, n + 1);
    await until(() => seen[0] === 51);
    free();
    send(call, 51);
    await until(() => seen[0] === 52);`;
  expect(run(script)).toEqual(succeededWith('ok\n'));
});

test("a transformer's results wait for room, even if its own backlog is in the way", () => {
  const script = `
    const gate = ppl.sharedArray(Int32Array, 2);
    const stage = new Transformer((text) => {
      Atomics.store(gate, 1, threads.threadId);
      Atomics.wait(gate, 0, 0, 20000);
      return text + '!';
    });
    const input = (n) => String(n).padEnd(50000);
    for (const n of upTo(100)) send(stage, input(n));
    await until(() => gate[1] !== 0);
    const free = fillStore();
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
    const results = [];
    await until(() => results.push(...drain(stage)) === 100);
    same(results, upTo(100).map((n) => input(n) + '!'));
    free();`;
  expect(run(script)).toEqual(succeededWith('ok\n'));
});

test('in a full store an agent can be canceled, and one that cannot start can do so later', () => {
  const script = `
    class Idle extends Agent { run() { this.thread = threads.threadId; } }
    const [started, canceled] = [new Idle(), new Idle()];
    elsewhere(() => {});
    const free = fillStore();
    same(isRefused(() => started.start()), true);
    same([started.status(), canceled.cancel()], ['created', true]);
    free();
    same(started.start(), true);
    same(Agent.waitForAll([started, canceled], 20000), ['done', 'canceled']);
    same(started.thread > 0, true);`;
  expect(run(script)).toEqual(succeededWith('ok\n'));
});

test('an agent whose fields or error cannot be stored still ends', () => {
  const script = `
    const gate = ppl.sharedArray(Int32Array, 2);
    class Large extends Agent {
      constructor(throws) { super(); this.throws = throws; }
      async run() {
        Atomics.add(gate, 1, 1);
        await Atomics.waitAsync(gate, 0, 0, 20000).value;
        this.text = 'x'.repeat(100000);
        if (this.throws) throw new Error(this.text);
      }
    }
    const agents = [new Large(false), new Large(true)];
    for (const agent of agents) agent.start();
    const endings = agents.map((agent) => Agent.waitAsync(agent, 20000).catch((error) => isFull(error) || error.message.length === 100000));
    await until(() => gate[1] === 2);
    const free = fillStore();
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
    same(await Promise.all(endings), [true, true]);
    same(agents.map((agent) => receive(agent.statusPort())), ['done', 'done']);
    free();`;
  expect(run(script)).toEqual(succeededWith('ok\n'));
});

test('unlinking drops what a target remembers of a source that it postponed', () => {
  const script = `
    const full = new BoundedBuffer(1);
    send(full, 0);
    const text = 'x'.repeat(1000000);
    const linkAndUnlink = () => {
      const source = holding([text]);
      source.linkTarget(full);
      source.unlinkTarget(full);
    };
    upTo(4).forEach(linkAndUnlink);
    fillStore();
    require('node:v8').setFlagsFromString('--expose-gc');
    const collect = require('node:vm').runInNewContext('gc');
    await until(() => (collect(), !isRefused(() => internal.encode(text, ''))));
    same(drain(full), [0]);`;
  expect(run(script)).toEqual(succeededWith('ok\n'));
});
