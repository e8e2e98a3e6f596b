import { strictEqual } from 'node:assert';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { UnboundedBuffer, receive, send } from '@concrt/agents-lite';
import { CriticalSection, CurrentScheduler, sharedArray } from '@concrt/scheduler';
import type { Contest, Row, Run } from '../row';

const LOCKINGS = 2_000_000;
const MESSAGES = 300_000;

function throughPostMessage(): Run {
  const worker = new Worker(join(__dirname, '../peers/number-sender.js'));
  return () =>
    new Promise((resolve) => {
      let [count, total] = [0, 0];
      worker.removeAllListeners('message').on('message', (number: number) => {
        total += number;
        if (++count === MESSAGES) resolve(total);
      });
      worker.postMessage(MESSAGES);
    });
}

export function throughBuffer(messages: number): number {
  const buffer = new UnboundedBuffer<number>();
  CurrentScheduler.scheduleTask(() => {
    for (let number = 0; number < messages; number++) send(buffer, number);
  });
  let total = 0;
  for (let count = 0; count < messages; count++) total += receive(buffer);
  return total;
}

export const syncRows: Row[] = [
  {
    id: 'lock',
    title: 'Lock and unlock a CriticalSection that nobody else wants',
    kind: 'cost',
    isExtra: true,
    blocks: 7,
    units: { concrt: LOCKINGS },
    goals: [{ versus: 'bare Atomics', timesSlowerAtMost: 2 }],
    prepare(): Contest {
      const [word, lock] = [sharedArray(Int32Array, 1), new CriticalSection()];
      const bare = () => {
        let count = 0;
        for (let round = 0; round < LOCKINGS; round++) {
          if (Atomics.compareExchange(word, 0, 0, 1) === 0) count++;
          Atomics.store(word, 0, 0);
        }
        return count;
      };
      const locked = () => {
        let count = 0;
        for (let round = 0; round < LOCKINGS; round++) {
          lock.lock();
          count++;
          lock.unlock();
        }
        return count;
      };
      return {
        contenders: { 'bare Atomics': () => bare, concrt: () => locked },
        check: (count) => strictEqual(count, LOCKINGS),
      };
    },
  },
  {
    id: 'messages',
    title: 'One number through an UnboundedBuffer, between two threads',
    kind: 'cost',
    isExtra: true,
    blocks: 3,
    units: { concrt: MESSAGES },
    goals: [{ versus: 'postMessage', atLeast: 3 }],
    prepare: () => ({
      contenders: { postMessage: throughPostMessage, concrt: () => () => throughBuffer(MESSAGES) },
      check: (total) => strictEqual(total, (MESSAGES * (MESSAGES - 1)) / 2),
    }),
  },
];
