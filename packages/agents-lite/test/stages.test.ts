import {
  Call,
  CaptureWriteError,
  InvalidLinkTargetError,
  Timer,
  Transformer,
} from '@concrt/agents-lite';
import { UnboundedBuffer, receive, send, sharedArray, tryReceive } from '@concrt/agents-lite';
import { wait, waitAsync } from '@concrt/scheduler';
import { threadId } from '../../../test/support/threads';
import { drain, take, takeMany, upTo } from './support';

test('a Call runs one message at a time, in order, away from the sender', () => {
  const [seen, inside] = [new UnboundedBuffer(), sharedArray(Int32Array, 1)];
  const call = new Call<number>((n) => {
    const others = Atomics.add(inside, 0, 1);
    if (n % 50 === 0) wait(1);
    Atomics.sub(inside, 0, 1);
    send(seen, [n, others, threadId() !== 0]);
  });
  for (const n of upTo(300)) send(call, n);
  expect(takeMany(seen, 300)).toEqual(upTo(300).map((n) => [n, 0, true]));
});

test('a pipeline of plain and async transformers keeps order', () => {
  class Word {
    constructor(readonly text) {}
    shout() {
      return `${this.text}!`;
    }
  }
  const last = new Transformer((word: Word) => word.shout());
  const middle = new Transformer(
    async (n: number) => {
      await waitAsync(n % 40 === 0 ? 2 : 0);
      return new Word(n);
    },
    { target: last },
  );
  const first = new Transformer((n: number) => 2 * n, { target: middle, filter: (n) => n >= 0 });
  expect(send(first, -1)).toBe(false);
  for (const n of upTo(400)) send(first, n);
  expect(takeMany(last, 400)).toEqual(upTo(400).map((n) => `${2 * n}!`));
});

test('a Call can send to itself', () => {
  const done = new UnboundedBuffer();
  const call: Call<number> = new Call((n) =>
    n === 0 ? send(done, 'lift-off') : send(call, n - 1),
  );
  send(call, 1000);
  expect(take(done)).toBe('lift-off');
});

test('a Transformer has one target, which leaves nothing to receive', () => {
  const transformer = new Transformer(String, { target: new UnboundedBuffer<string>() });
  expect(() => transformer.linkTarget(new UnboundedBuffer())).toThrow(InvalidLinkTargetError);
  expect(() => receive(transformer)).toThrow(InvalidLinkTargetError);
});

test('a bad function is refused before it costs a message', () => {
  const seen: unknown[] = [];
  const cache = new WeakMap();
  const source = new UnboundedBuffer();
  send(source, 1);
  expect(() => new Call((value) => seen.push(value))).toThrow(CaptureWriteError);
  expect(() => new Call(7 as never)).toThrow(TypeError);
  expect(() => source.linkTarget(new Call(() => cache.has(cache)))).toThrow(/cache.*WeakMap/);
  expect(drain(source)).toEqual([1]);
});

describe('Timer', () => {
  test('is idle until started, never early, and fires once', () => {
    const timer = new Timer(60, { beep: true });
    wait(80);
    expect(tryReceive(timer)).toBeUndefined();
    const started = performance.now();
    timer.start();
    expect(take(timer)).toEqual({ beep: true });
    expect(performance.now() - started).toBeGreaterThanOrEqual(59.9);
    timer.start();
    wait(100);
    expect(tryReceive(timer)).toBeUndefined();
  });

  test('repeats, pauses, starts again, and stops for good', () => {
    const ticks = new UnboundedBuffer<string>();
    const timer = new Timer(5, 'tick', { target: ticks, repeating: true });
    const staysQuiet = () => {
      wait(30);
      drain(ticks);
      wait(50);
      return drain(ticks).length === 0;
    };
    for (const halt of [() => timer.pause(), () => timer.stop()]) {
      timer.start();
      expect(takeMany(ticks, 3)).toEqual(['tick', 'tick', 'tick']);
      halt();
      expect(staysQuiet()).toBe(true);
    }
    timer.start();
    expect(staysQuiet()).toBe(true);
  });

  test('does not pile up ticks', () => {
    const timer = new Timer(1, 0, { repeating: true });
    timer.start();
    take(timer);
    wait(100);
    timer.stop();
    expect(drain(timer).length).toBeLessThanOrEqual(1);
  });
});
