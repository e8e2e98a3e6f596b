import {
  Agent,
  InvalidLinkTargetError,
  Join,
  OverwriteBuffer,
  Timer,
  UnboundedBuffer,
} from '@concrt/agents-lite';
import {
  makeChoice,
  makeGreedyJoin,
  makeJoin,
  receive,
  send,
  sharedArray,
  tryReceive,
} from '@concrt/agents-lite';
import { createTask } from '@concrt/ppl';
import { drain, runAll, take, takeMany, upTo } from './support';

const buffers = (count) => upTo(count).map(() => new UnboundedBuffer());

describe('choice', () => {
  test('consumes only the winning message, and fires once', () => {
    const [a, b] = buffers(2);
    const choice = makeChoice(a, b);
    expect(choice.hasValue()).toBe(false);
    [send(b, 'b1'), send(a, 'a1'), send(b, 'b2')].forEach((isSent) => expect(isSent).toBe(true));
    expect([take(choice), choice.index(), choice.value()]).toEqual([1, 1, 'b1']);
    expect([drain(a), drain(b)]).toEqual([['a1'], ['b2']]);
  });

  test('prefers the first source that has a message already', () => {
    const [a, b, c] = buffers(3);
    send(c, 'c');
    send(b, 'b');
    expect([makeChoice(a, b, c).value(), drain(c)]).toEqual(['b', ['c']]);
  });

  test('takes exactly one of the messages that race', () => {
    for (let round = 0; round < 40; round++) {
      const sources = buffers(3);
      const choice = makeChoice(...sources);
      const senders = sources.map((source, index) => createTask(() => send(source, index)));
      const winner = take(choice);
      senders.forEach((task) => task.get());
      expect(choice.value()).toBe(winner);
      expect(sources.flatMap(drain)).toEqual(upTo(3).filter((index) => index !== winner));
    }
  });

  test('can be between a join and a timer, and be given up', () => {
    const [a, b] = buffers(2);
    const timer = new Timer(5, 'late');
    const timedOut = makeChoice(makeJoin(a, b), timer);
    send(a, 1);
    timer.start();
    expect([take(timedOut), timedOut.value()]).toEqual([1, 'late']);
    makeChoice(b)[Symbol.dispose]();
    send(b, 2);
    expect(makeChoice(makeJoin(a, b)).value()).toEqual([1, 2]);
  });
});

describe('join', () => {
  test('a non-greedy one takes all or nothing', () => {
    const [a, b] = buffers(2);
    const join = makeJoin(a, b);
    send(a, 1);
    expect([tryReceive(join), tryReceive(a)]).toEqual([undefined, 1]);
    send(a, 2);
    send(b, 'x');
    send(a, 3);
    expect([take(join), tryReceive(join), drain(a)]).toEqual([[2, 'x'], undefined, [3]]);
  });

  test('a greedy one takes the first of each at once', () => {
    const [a, b] = buffers(2);
    const join = makeGreedyJoin(a, b);
    send(a, 1);
    expect(tryReceive(a)).toBeUndefined();
    send(a, 2);
    send(b, 'x');
    send(b, 'y');
    expect(drain(join)).toEqual([
      [1, 'x'],
      [2, 'y'],
    ]);
  });

  test.each([false, true])('pairs up streams from other threads, greedy: %p', (greedy) => {
    const sources = buffers(3);
    const join = new Join(3, { greedy });
    const out = join.linkTarget(new UnboundedBuffer());
    for (const source of sources) source.linkTarget(join);
    const senders = sources.map((source, side) =>
      createTask(() => upTo(1500).forEach((n) => send(source, n + side))),
    );
    expect(takeMany(out, 1500)).toEqual(upTo(1500).map((n) => [n, n + 1, n + 2]));
    senders.forEach((task) => task.get());
  });

  test('uses each value of an OverwriteBuffer once', () => {
    const [setting, queue] = [new OverwriteBuffer(), new UnboundedBuffer()];
    const join = makeJoin(setting, queue);
    [1, 2].forEach((n) => send(queue, n));
    send(setting, 'low');
    expect(drain(join)).toEqual([['low', 1]]);
    send(setting, 'high');
    expect([drain(join), receive(setting)]).toEqual([[['high', 2]], 'high']);
  });

  test('refuses a direct send, a source too many, and one twice', () => {
    const [a, b] = buffers(2);
    const join = a.linkTarget(new Join(1));
    expect(send(join, 1)).toBe(false);
    expect(() => b.linkTarget(join)).toThrow(InvalidLinkTargetError);
    expect(() => makeJoin(b, b)).toThrow(InvalidLinkTargetError);
  });

  test.each(['one join each', 'a join for each meal'])(
    'five philosophers finish, with %s',
    (style) => {
      const holders = sharedArray(Int32Array, 5);
      class Philosopher extends Agent {
        meals = 0;
        constructor(readonly sticks) {
          super();
        }
        run() {
          const own = makeJoin(...this.sticks);
          for (; this.meals < 200; this.meals++) {
            const held = take(
              style === 'one join each' ? own : makeJoin(...this.sticks),
            ) as number[];
            if (held.some((stick) => Atomics.add(holders, stick, 1) > 0))
              throw new Error('Two hold one stick.');
            held.forEach((stick) => Atomics.sub(holders, stick, 1));
            held.forEach((stick, hand) => send(this.sticks[hand], stick));
          }
        }
      }
      const sticks = buffers(5);
      sticks.forEach((stick, index) => send(stick, index));
      const diners = sticks.map(
        (stick, index) => new Philosopher([stick, sticks[(index + 1) % 5]]),
      );
      runAll(diners);
      expect(diners.map((diner) => diner.meals)).toEqual(Array(5).fill(200));
      expect(sticks.flatMap(drain)).toEqual(upTo(5));
    },
  );
});
