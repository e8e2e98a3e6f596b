import {
  Agent,
  CaptureError,
  CaptureWriteError,
  OperationTimedOutError,
  UnboundedBuffer,
} from '@concrt/agents-lite';
import {
  BoundedBuffer,
  WorkerLostError,
  receiveAsync,
  send,
  sharedArray,
} from '@concrt/agents-lite';
import { threadId } from '../../../test/support/threads';
import { DEADLINE, drain, runAll, take, takeMany, upTo } from './support';

class Doer extends Agent {
  result: unknown;
  constructor(readonly work: (self: Doer) => unknown) {
    super();
  }
  run() {
    this.result = this.work(this);
  }
}

test('an agent runs on a worker, goes through its statuses, and gets its fields back', () => {
  class Entry {
    constructor(readonly thread) {}
  }
  class Logger extends Agent {
    log: Entry[] = [new Entry(-1)];
    run() {
      this.log.push(new Entry(threadId()));
    }
  }
  const agent = new Logger();
  const statuses = agent.statusPort().linkTarget(new UnboundedBuffer());
  expect([agent.status(), agent.start(), agent.start()]).toEqual(['created', true, false]);
  expect([Agent.wait(agent, DEADLINE), agent.status(), agent.cancel()]).toEqual([
    'done',
    'done',
    false,
  ]);
  expect(agent.log.map((entry) => entry instanceof Entry && entry.thread > 0)).toEqual([
    false,
    true,
  ]);
  expect(takeMany(statuses, 4)).toEqual(['created', 'runnable', 'started', 'done']);
});

test('a canceled agent never runs', () => {
  const agent = new Doer(() => 'ran');
  expect([agent.cancel(), agent.start(), agent.done()]).toEqual([true, false, false]);
  expect([Agent.wait(agent, DEADLINE), agent.result]).toEqual(['canceled', undefined]);
});

test('done releases the waiters while run goes on', () => {
  const [gate, after] = [new UnboundedBuffer(), new UnboundedBuffer()];
  const agent = new Doer((self) => {
    self.result = 'early';
    self.done();
    send(after, take(gate));
  });
  expect([runAll([agent]), agent.result]).toEqual([['done'], 'early']);
  send(gate, 'later');
  expect(take(after)).toBe('later');
});

test('the waits time out, and say which agent ended', async () => {
  const gates = upTo(2).map(() => new UnboundedBuffer());
  const agents = gates.map((gate) => new Doer(() => take(gate)));
  agents.forEach((agent) => agent.start());
  expect(() => Agent.waitForOne(agents, 10)).toThrow(OperationTimedOutError);
  send(gates[1], 'b');
  expect(await Agent.waitForOneAsync(agents, DEADLINE)).toEqual({ index: 1, status: 'done' });
  await expect(Agent.waitForAllAsync(agents, 10)).rejects.toThrow(OperationTimedOutError);
  send(gates[0], 'a');
  expect(Agent.waitForAll(agents, DEADLINE)).toEqual(['done', 'done']);
  expect(agents.map((agent) => agent.result)).toEqual(['a', 'b']);
});

test('what goes wrong in run is rethrown by every wait', () => {
  let count = 0;
  const failing = [
    [new Doer(() => JSON.parse('{')), SyntaxError],
    [new Doer(() => process.exit()), WorkerLostError],
    [
      new (class extends Agent {
        run() {
          count++;
        }
      })(),
      CaptureWriteError,
    ],
  ] as const;
  for (const [agent, type] of failing) {
    agent.start();
    for (let round = 0; round < 2; round++) expect(() => Agent.wait(agent, DEADLINE)).toThrow(type);
    expect(agent.status()).toBe('done');
  }
  expect(count).toBe(0);
});

test('an agent that cannot travel is refused by start', () => {
  class Secretive extends Agent {
    #secret = 1;
    run() {
      return this.#secret;
    }
  }
  const agent = Object.assign(new Doer(Number), { result: new WeakSet() });
  expect(() => new Secretive().start()).toThrow(/#private state \(#secret\)/);
  expect(() => agent.start()).toThrow(CaptureError);
  expect(agent.status()).toBe('created');
});

test('an agent starts and waits for others, and async ones get messages of their own classes', async () => {
  class Note {
    text = 'hello';
  }
  class Listener extends Agent {
    readonly inbox = new UnboundedBuffer();
    isNote = false;
    async run() {
      await Promise.resolve();
      this.isNote = (await receiveAsync(this.inbox, { timeout: DEADLINE })) instanceof Note;
    }
  }
  const parent = new Doer(() => {
    const listener = new Listener();
    send(listener.inbox, new Note());
    runAll([listener]);
    return listener.isNote;
  });
  parent.start();
  expect([await Agent.waitAsync(parent, DEADLINE), parent.result]).toEqual(['done', true]);
});

test.each([
  ['an UnboundedBuffer', 250_000, () => new UnboundedBuffer<number>()],
  ['a BoundedBuffer', 5000, () => new BoundedBuffer<number>(64)],
])(
  'four producers and four consumers pass each message once, in order, through %s',
  (_, each, make) => {
    const [buffer, arrivals] = [make(), sharedArray(Uint8Array, 4 * each)];
    const produce = (side) => () => upTo(each).forEach((n) => send(buffer, side * each + n));
    const consume = () => {
      const latest = [-1, -1, -1, -1];
      for (let count = 0; count < each; count++) {
        const message = take(buffer);
        const side = Math.floor(message / each);
        if (message <= latest[side]) throw new Error(`${message} came after ${latest[side]}.`);
        latest[side] = message;
        Atomics.add(arrivals, message, 1);
      }
    };
    runAll(upTo(4).flatMap((side) => [new Doer(consume), new Doer(produce(side))]));
    expect([arrivals.every((count) => count === 1), drain(buffer)]).toEqual([true, []]);
  },
);
