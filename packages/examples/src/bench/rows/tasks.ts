import { ok, strictEqual } from 'node:assert';
import {
  StructuredTaskGroup,
  TaskGroup,
  capture,
  createTask,
  parallelInvoke,
  sharedArray,
} from '@concrt/ppl';
import { roundTripsToPools, serial, taskPerIndexInPools } from '../peers/pools';
import type { Contest, Row } from '../row';
import { whenListed } from '../variants';

const TASKS = 1_000_000;
/** The pools would take most of a minute over a million, so they are timed on fewer. */
const POOL_TASKS = 20_000;
const TRIPS = 500;
const GROUPS = 50_000;

function serialFibonacci(n: number): number {
  return n < 2 ? n : serialFibonacci(n - 1) + serialFibonacci(n - 2);
}

export function fibonacci(n: number): number {
  if (n < 2) return n;
  const [a, b] = parallelInvoke(
    () => fibonacci(n - 1),
    () => fibonacci(n - 2),
  );
  return a + b;
}

async function roundTrips(): Promise<number> {
  let total = 0;
  for (let trip = 0; trip < TRIPS; trip++) total += await createTask(() => trip * 2);
  return total;
}

async function roundTripsListed(): Promise<number> {
  let total = 0;
  for (let value = 0; value < TRIPS; value++) {
    total += await createTask(
      capture(
        () => [value],
        () => value * 2,
      ),
    );
  }
  return total;
}

/** The loop is written twice, so that neither kind of group spoils the other's inline caches. */
function pairsOfTasks(): Contest {
  const out = sharedArray(Int32Array, 2 * GROUPS);
  const unstructured = () => {
    for (let at = 0; at < out.length; at += 2) {
      const group = new TaskGroup();
      group.run(() => (out[at] = at));
      group.runAndWait(() => (out[at + 1] = at + 1));
    }
  };
  const structured = () => {
    for (let index = 0; index < out.length; index += 2) {
      const group = new StructuredTaskGroup();
      group.run(() => (out[index] = index));
      group.runAndWait(() => (out[index + 1] = index + 1));
    }
  };
  return {
    contenders: { TaskGroup: () => unstructured, concrt: () => structured },
    reset: () => out.fill(-1),
    check: () => ok(out.every((value, index) => value === index)),
  };
}

export const taskRows: Row[] = [
  {
    id: 'task',
    title: 'One awaited createTask, there and back',
    kind: 'cost',
    blocks: 9,
    units: { concrt: TRIPS },
    goals: [
      { versus: 'piscina', timesSlowerAtMost: 2 },
      ...whenListed({ versus: 'piscina', timesSlowerAtMost: 0.8 }),
    ],
    isAwaited: true,
    prepare: () => ({
      contenders: {
        ...roundTripsToPools(TRIPS),
        concrt: () => roundTrips,
        listed: () => roundTripsListed,
      },
      check: (total) => strictEqual(total, TRIPS * (TRIPS - 1)),
    }),
  },
  {
    id: 'structured',
    title: 'A StructuredTaskGroup of two tasks, against a TaskGroup',
    kind: 'cost',
    blocks: 9,
    units: { concrt: GROUPS },
    goals: [{ versus: 'TaskGroup', atLeast: 2 }],
    prepare: pairsOfTasks,
  },
  {
    id: 'fibonacci',
    title: 'fib(32), forking at every level (the pools cannot nest)',
    kind: 'cost',
    isExtra: true,
    blocks: 7,
    isInCpp: true,
    goals: [
      { versus: 'serial', timesSlowerAtMost: 6 },
      { versus: 'oneTBB', atLeast: 1 },
    ],
    prepare: () => ({
      contenders: { serial: () => () => serialFibonacci(32), concrt: () => () => fibonacci(32) },
      check: (result) => strictEqual(result, 2_178_309),
    }),
  },
  {
    id: 'tiny-tasks',
    title: 'One of 1,000,000 tiny tasks in a TaskGroup',
    kind: 'cost',
    isExtra: true,
    blocks: 3,
    isInCpp: true,
    units: { concrt: TASKS, piscina: POOL_TASKS, tinypool: POOL_TASKS },
    goals: [{ versus: 'piscina', atLeast: 50 }, { megabytesAtMost: 300 }],
    prepare(): Contest {
      const out = sharedArray(Int32Array, TASKS);
      const inOneGroup = () => {
        const group = new TaskGroup();
        for (let index = 0; index < TASKS; index++) group.run(() => (out[index] = index));
        group.wait();
      };
      return {
        contenders: {
          ...serial({ kind: 'mark', out }, TASKS),
          ...taskPerIndexInPools({ kind: 'mark', out }, POOL_TASKS),
          concrt: () => inOneGroup,
        },
        reset: () => out.fill(-1),
        check(_, contender) {
          const written = out.subarray(0, /pool|piscina/.test(contender) ? POOL_TASKS : TASKS);
          ok(written.every((value, index) => value === index));
        },
      };
    },
  },
];
