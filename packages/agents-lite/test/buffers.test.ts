import {
  BoundedBuffer,
  OverwriteBuffer,
  SingleAssignment,
  UnboundedBuffer,
} from '@concrt/agents-lite';
import {
  CaptureError,
  CaptureWriteError,
  InvalidLinkTargetError,
  OperationTimedOutError,
} from '@concrt/agents-lite';
import {
  asend,
  receive,
  receiveAsync,
  send,
  sendAsync,
  sharedArray,
  tryReceive,
} from '@concrt/agents-lite';
import { CancellationTokenSource, CurrentScheduler, DeadlockError } from '@concrt/scheduler';
import { createTask } from '@concrt/ppl';
import { threadId } from '../../../test/support/threads';
import { DEADLINE, drain, take, takeMany, upTo } from './support';

const sendAll = (target, values) => values.map((value) => send(target, value));

describe('UnboundedBuffer', () => {
  test('keeps order and values, as it grows and shrinks', () => {
    const buffer = new UnboundedBuffer();
    const odd = [-0, NaN, 0.1, 'text', null, 5n, { nested: [1] }];
    for (const values of [odd, upTo(10_000), odd]) {
      sendAll(buffer, values);
      expect(drain(buffer)).toEqual(values);
    }
  });

  test('copies a message, but not the shared arrays and blocks in it', () => {
    const [requests, replies] = [new UnboundedBuffer(), new UnboundedBuffer()];
    const request = { cells: sharedArray(Int32Array, 1), replyTo: replies, list: [1] };
    send(requests, request);
    request.list.push(2);
    CurrentScheduler.scheduleTask(() => {
      const { cells, replyTo, list } = take(requests) as typeof request;
      cells[0] = 7;
      send(replyTo, [list, replyTo, threadId()]);
    });
    const [list, block, thread] = take(replies) as unknown[];
    expect([list, request.cells[0]]).toEqual([[1], 7]);
    expect(block).toBe(replies);
    expect(thread).not.toBe(threadId());
  });

  test('gives each message to the first target that takes it', () => {
    const source = new UnboundedBuffer<number>();
    const even = source.linkTarget(new UnboundedBuffer<number>({ filter: (n) => n % 2 === 0 }));
    sendAll(source, upTo(5));
    // Nothing takes the 1, and it holds up the rest.
    expect(drain(even)).toEqual([0]);
    expect(take(source)).toBe(1);
    const rest = source.linkTarget(new UnboundedBuffer<number>());
    expect([drain(even), drain(rest), drain(source)]).toEqual([[2, 4], [3], []]);
  });

  test('links and unlinks', () => {
    const [source, target] = [new UnboundedBuffer(), new UnboundedBuffer()];
    source.unlinkTarget(target);
    source.linkTarget(target);
    expect(() => source.linkTarget(target)).toThrow(InvalidLinkTargetError);
    expect(() => source.linkTarget(null as never)).toThrow(TypeError);
    send(source, 1);
    source.unlinkTargets();
    send(source, 2);
    expect([drain(target), drain(source)]).toEqual([[1], [2]]);
  });

  test('a chain of 3,000 passes a message on', () => {
    const first = new UnboundedBuffer();
    const last = upTo(3000).reduce((source) => source.linkTarget(new UnboundedBuffer()), first);
    send(first, 'far');
    expect(drain(last)).toEqual(['far']);
  });

  test("a filter's refusal shows in send and asend, and its error reaches the sender", () => {
    const buffer = new UnboundedBuffer<string>({ filter: (word) => word.length > 1 });
    expect([send(buffer, 'a'), asend(buffer, 'b'), asend(buffer, 'cd')]).toEqual([
      false,
      false,
      true,
    ]);
    expect(() => send(buffer, null as never)).toThrow(/length/);
    expect(drain(buffer)).toEqual(['cd']);
  });

  test('refuses what cannot travel, and a filter that writes', () => {
    const buffer = new UnboundedBuffer();
    let seen = 0;
    expect(() => send(buffer, { cache: new WeakMap() })).toThrow(CaptureError);
    expect(() => new UnboundedBuffer({ filter: () => ++seen > 0 })).toThrow(CaptureWriteError);
    expect([drain(buffer), seen]).toEqual([[], 0]);
  });
});

describe('receive', () => {
  test('times out, and takes nothing that its filter refuses', async () => {
    const buffer = new UnboundedBuffer<number>();
    send(buffer, 1);
    const options = { timeout: 10, filter: (n) => n > 1 };
    expect(() => receive(buffer, options)).toThrow(OperationTimedOutError);
    await expect(receiveAsync(buffer, options)).rejects.toThrow(OperationTimedOutError);
    expect(tryReceive(buffer, options)).toBeUndefined();
    expect(buffer.dequeue()).toBe(1);
  });

  test('checks its arguments', () => {
    const buffer = new UnboundedBuffer();
    expect(() => receive({} as never)).toThrow(/source must be/);
    expect(() => receive(buffer, { timeout: -1 })).toThrow(RangeError);
    expect(() => receive(buffer, { timout: 1 } as never)).toThrow(/unknown key "timout"/);
  });

  test('that can never end is a DeadlockError', () => {
    expect(() => receive(new UnboundedBuffer())).toThrow(DeadlockError);
  });

  test.each([
    ['blocked', (buffer) => () => receive(buffer)],
    ['awaiting', (buffer) => async () => receiveAsync(buffer)],
  ])('that is canceled while %s consumes nothing', (_, bodyFor) => {
    const [buffer, source] = [new UnboundedBuffer(), new CancellationTokenSource()];
    const task = createTask(bodyFor(buffer), { token: source.token });
    source.cancelAfter(300);
    expect(task.wait()).toBe('canceled');
    send(buffer, 'kept');
    expect(drain(buffer)).toEqual(['kept']);
  });

  test('for await takes messages from another thread in order, and no more than it uses', async () => {
    const buffer = new UnboundedBuffer<number>();
    const producer = createTask(() => void sendAll(buffer, upTo(500)));
    const seen: number[] = [];
    for await (const value of buffer) if (seen.push(value) === 498) break;
    await producer;
    expect([...seen, ...drain(buffer)]).toEqual(upTo(500));
  });
});

describe('BoundedBuffer', () => {
  test('holds a sender back until there is room', async () => {
    const buffer = new BoundedBuffer<number>(2);
    expect(upTo(3).map((n) => asend(buffer, n))).toEqual([true, true, false]);
    const sending = sendAsync(buffer, 9);
    expect(take(buffer)).toBe(0);
    expect(await sending).toBe(true);
    expect(drain(buffer)).toEqual([1, 9]);
  });

  test('keeps a producer on another thread within its capacity', () => {
    const [buffer, sent] = [new BoundedBuffer<number>(3), sharedArray(Int32Array, 1)];
    const producer = createTask(() =>
      upTo(2000).forEach((n) => send(buffer, n) && Atomics.add(sent, 0, 1)),
    );
    for (let taken = 0; taken < 2000; taken++) {
      expect(Atomics.load(sent, 0)).toBeLessThanOrEqual(taken + 3);
      expect(take(buffer)).toBe(taken);
    }
    producer.get();
  });

  test('leaves the overflow with a linked source, and takes it later', () => {
    const source = new UnboundedBuffer<number>();
    const buffer = source.linkTarget(new BoundedBuffer<number>(1));
    sendAll(source, upTo(4));
    expect(takeMany(buffer, 4)).toEqual(upTo(4));
  });

  test('a canceled sender sends nothing', () => {
    const [buffer, source] = [new BoundedBuffer(1), new CancellationTokenSource()];
    send(buffer, 'first');
    const task = createTask(() => send(buffer, 'second'), { token: source.token });
    source.cancelAfter(200);
    expect([task.wait(), drain(buffer)]).toEqual(['canceled', ['first']]);
  });

  test.each([0, 1.5, NaN])('refuses a capacity of %d', (capacity) => {
    expect(() => new BoundedBuffer(capacity)).toThrow(RangeError);
  });
});

describe('blocks that keep a value', () => {
  test('OverwriteBuffer keeps the latest, and gives each target every one', () => {
    const buffer = new OverwriteBuffer<number>();
    const early = upTo(2).map(() => buffer.linkTarget(new UnboundedBuffer<number>()));
    expect(buffer.hasValue()).toBe(false);
    sendAll(buffer, [1, 2, 3]);
    const late = buffer.linkTarget(new UnboundedBuffer<number>());
    expect([buffer.value(), take(buffer), buffer.hasValue()]).toEqual([3, 3, true]);
    expect([...early, late].map(drain)).toEqual([[1, 2, 3], [1, 2, 3], [3]]);
  });

  test('of racing writers to a SingleAssignment, one wins for good', async () => {
    const cell = new SingleAssignment<number>();
    const writers = upTo(4).map((n) => createTask(() => send(cell, n)));
    const winner = await receiveAsync(cell, { timeout: DEADLINE });
    expect(writers.map((task) => task.get())).toEqual(upTo(4).map((n) => n === winner));
    const seen: number[] = [];
    for await (const value of cell) seen.push(value);
    expect([seen, cell.value()]).toEqual([[winner], winner]);
  });
});
