import { Transformer, UnboundedBuffer, send, tryReceive } from '@concrt/agents-lite';
import {
  elsewhere,
  makeCounter,
  meet,
  spinUntil,
  threadId,
} from '../../../../test/support/threads';
import { takeMany } from '../support';

test('two stages work on different messages at the same moment', () => {
  const barrier = makeCounter();
  const second = new Transformer(([n, earlier]) => (n === 0 ? meet(barrier) : earlier));
  const first = new Transformer((n: number) => [n, n === 1 && meet(barrier)], { target: second });
  [0, 1].forEach((n) => send(first, n));
  expect(new Set([...takeMany(second, 2), threadId()]).size).toBe(3);
});

test('a network keeps moving while the thread that built it is busy', () => {
  const out = new UnboundedBuffer<number>({ filter: (n) => n > 0 });
  const first = new Transformer((n: number) => n + 1);
  first.linkTarget(new Transformer((n: number) => n * 10, { target: out }));
  send(first, 1);
  let result;
  spinUntil(() => (result = tryReceive(out)) !== undefined);
  expect(result).toBe(20);
});

test("a small Buffer is sent without the rest of Node's pool", () => {
  const buffer = new UnboundedBuffer<Buffer>();
  elsewhere(() => send(buffer, Buffer.from('hello')));
  expect(String(Buffer.from(buffer.dequeue().buffer))).toBe('hello');
});
