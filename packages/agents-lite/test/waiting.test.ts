import {
  BoundedBuffer,
  Call,
  OperationTimedOutError,
  UnboundedBuffer,
  receiveAsync,
  send,
  sendAsync,
} from '@concrt/agents-lite';
import { CancellationTokenSource, createTask, sharedArray } from '@concrt/ppl';
import { Event } from '@concrt/scheduler';
import { threadId } from '../../../test/support/threads';
import { DEADLINE, upTo } from './support';

const soon = { timeout: DEADLINE };

/** How many atomic operations this thread makes, which is how it does anything to a block. */
async function countSteps(action: () => Promise<unknown>): Promise<number> {
  const names = ['add', 'compareExchange', 'exchange', 'load', 'store'] as const;
  const originals = Object.fromEntries(names.map((name) => [name, Atomics[name]]));
  let steps = 0;
  for (const name of names)
    Atomics[name] = ((...values) => (
      steps++,
      Reflect.apply(originals[name], Atomics, values)
    )) as never;
  try {
    await action();
  } finally {
    Object.assign(Atomics, originals);
  }
  return steps;
}

test.each<[string, (count: number) => Promise<void>]>([
  [
    'receivers',
    async (count) => {
      const buffer = new UnboundedBuffer<number>();
      const waits = upTo(count).map((n) =>
        receiveAsync(buffer, n % 2 ? soon : { ...soon, filter: () => true }),
      );
      for (const [n, wait] of waits.entries()) {
        send(buffer, n);
        expect(await wait).toBe(n);
      }
    },
  ],
  [
    'senders',
    async (count) => {
      const buffer = new BoundedBuffer<number>(1);
      const waits = upTo(count).map((n) => sendAsync(buffer, n));
      for (const n of upTo(count)) expect(await receiveAsync(buffer, soon)).toBe(n);
      await Promise.all(waits);
    },
  ],
  [
    'waits for an event that is set and reset between them',
    async (count) => {
      const event = new Event();
      const waits = upTo(count).map(
        () => [event.waitAsync(DEADLINE), event.set(), event.reset()][0],
      );
      const late = event.waitAsync(1);
      expect(await Promise.all(waits)).not.toContain(false);
      expect(await late).toBe(false);
    },
  ],
  [
    'events in one wait',
    async (count) => {
      const events = upTo(count).map(() => new Event());
      const wait = Event.waitAllAsync(events, DEADLINE);
      for (const event of events) {
        const isDelivered = event.waitAsync(DEADLINE);
        event.set();
        await isDelivered;
      }
      expect(await wait).toBe(true);
    },
  ],
])('many async %s take a fixed number of steps each, and keep their order', async (_, serve) => {
  const steps = await countSteps(() => serve(1000));
  expect(steps).toBeGreaterThan(1000);
  expect(steps).toBeLessThan(1000 * 200);
});

test('a receiver that times out, or refuses a message, does not hold up those behind it', async () => {
  const buffer = new UnboundedBuffer<number>();
  const impatient = receiveAsync(buffer, { timeout: 1 });
  const choosy = receiveAsync(buffer, { ...soon, filter: (n) => n === 3 });
  const others = [receiveAsync(buffer, soon), receiveAsync(buffer, soon)];
  await expect(impatient).rejects.toThrow(OperationTimedOutError);
  for (const n of [1, 2, 3]) send(buffer, n);
  expect(await Promise.all([choosy, ...others])).toEqual([3, 1, 2]);
});

test("canceling a task ends all of its receivers, and no other task's", async () => {
  const [buffer, ready] = [new UnboundedBuffer<number>(), new UnboundedBuffer<number>()];
  const source = new CancellationTokenSource();
  const canceled = new UnboundedBuffer<number>();
  const body = async () => {
    const waits = upTo(20).map(() => receiveAsync(buffer, soon));
    send(ready, threadId());
    const endings = await Promise.allSettled(waits);
    send(
      canceled,
      endings.filter((end) => end.status === 'rejected' && end.reason.name === 'TaskCanceledError')
        .length,
    );
  };
  createTask(body, { token: source.token });
  expect(await receiveAsync(ready, soon)).not.toBe(threadId());
  const other = createTask(async () => {
    const wait = receiveAsync(buffer, soon);
    send(ready, 0);
    return wait;
  });
  await receiveAsync(ready, soon);
  source.cancel();
  expect(await receiveAsync(canceled, soon)).toBe(20);
  send(buffer, 7);
  expect(await other).toBe(7);
});

test('an async stage that never runs dry lets the timers of its thread fire', async () => {
  const hasFired = sharedArray(Int32Array, 1);
  const [loop, done] = [new UnboundedBuffer<number>(), new UnboundedBuffer<unknown>()];
  const deadline = Date.now() + DEADLINE;
  const stage = new Call(async (n: number) => {
    if (n === 0) setTimeout(() => (hasFired[0] = 1), 1);
    if (hasFired[0] === 0 && Date.now() < deadline) send(loop, n + 1);
    else send(done, [hasFired[0], threadId() > 0]);
  });
  loop.linkTarget(stage);
  send(loop, 0);
  expect(await receiveAsync(done, { timeout: 1.5 * DEADLINE })).toEqual([1, true]);
  loop.unlinkTargets();
});

test.each<[string, (buffer: UnboundedBuffer<number>) => Promise<unknown>]>([
  ['receiveAsync', (buffer) => (send(buffer, 1), receiveAsync(buffer, soon))],
  ['for await', (buffer) => (send(buffer, 1), buffer[Symbol.asyncIterator]().next())],
  ['sendAsync', (buffer) => sendAsync(buffer, 1).then(() => buffer.dequeue())],
])('a loop of %s that never has to wait lets timers fire', async (_, step) => {
  const buffer = new UnboundedBuffer<number>();
  let hasFired = false;
  setTimeout(() => (hasFired = true), 1);
  for (const deadline = Date.now() + DEADLINE; !hasFired && Date.now() < deadline;)
    await step(buffer);
  expect(hasFired).toBe(true);
});
