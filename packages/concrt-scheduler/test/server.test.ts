import { once } from 'node:events';
import { createServer, get } from 'node:http';
import type { AddressInfo } from 'node:net';
import { parallelForAsync } from '@concrt/ppl';
import { TaskCanceledError, ThreadLocal } from '@concrt/scheduler';
import { CONCURRENCY, makeCounter, raise, threadId } from '../../../test/support/threads';
import { untilAsync } from './support/helpers';
import './support/watchdog';

test('a server answers while a loop has every processor, and a hang-up cancels the loop', async () => {
  const [busyThreads, onCaller, caller] = [makeCounter(), makeCounter(), threadId()];
  const arrival = new ThreadLocal(() => raise(threadId() === caller ? onCaller : busyThreads));
  let outcome: unknown;
  const server = createServer((request, response) => {
    if (request.url === '/ping') return void response.end('pong');
    const controller = new AbortController();
    response.on('close', () => controller.abort());
    parallelForAsync(0, 1e15, () => arrival.value, { signal: controller.signal }).catch(
      (error) => (outcome = error),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const ask = (path: string) => get({ host: '127.0.0.1', port, path, agent: false });
  try {
    const heavy = ask('/heavy').on('error', () => {});
    await untilAsync(() => busyThreads[0] >= CONCURRENCY);
    for (let i = 0; i < 10; i++) {
      const [response] = await once(ask('/ping'), 'response');
      expect((await response.toArray()).join('')).toBe('pong');
    }
    expect(outcome).toBeUndefined();
    heavy.destroy();
    await untilAsync(() => outcome !== undefined);
    expect(outcome).toBeInstanceOf(TaskCanceledError);
    expect(onCaller[0]).toBe(0);
  } finally {
    server.closeAllConnections();
    server.close();
  }
});
