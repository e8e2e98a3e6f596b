/** The server's process. It tells its parent its port, a sample a second, and each reading asked for. */
import type { AddressInfo } from 'node:net';
import { Scheduler } from '@concrt/scheduler';
import { makeApp } from './app';
import { Monitor, type Reading, type Sample } from './monitor';
import { MAX_QUEUED_TASKS } from './traffic';

export interface News {
  readonly port?: number;
  readonly sample?: Sample;
  readonly reading?: Reading;
}

const tell = (news: News): boolean => process.connected && process.send!(news);

Scheduler.setDefaultPolicy({ maxQueuedTasks: MAX_QUEUED_TASKS });
const app = makeApp();
const monitor = new Monitor();
const sampler = setInterval(() => tell({ sample: monitor.sample() }), 1000);

app.listen(0, '127.0.0.1', () => tell({ port: (app.address() as AddressInfo).port }));
process.on('message', () => tell({ reading: monitor.read() }));
// No `process.exit`: work that is left over must show, by keeping the process alive.
process.on('disconnect', () => {
  clearInterval(sampler);
  app.close();
  app.closeAllConnections();
});
