import { parallelFor } from '@concrt/ppl';
import { CaptureError, CurrentScheduler, Event, ImproperLockError } from '@concrt/scheduler';
import { SharedCell, ThreadLocal } from '@concrt/scheduler';
import { makeCounter, raise, threadId } from '../../../test/support/threads';
import { until } from './support/helpers';
import './support/watchdog';

describe('SharedCell', () => {
  test('updates from several threads are atomic', () => {
    const [cell, arrived] = [new SharedCell({ count: 0 }), makeCounter()];
    parallelFor(0, 3, () => {
      raise(arrived);
      until(() => arrived[0] === 3);
      for (let i = 0; i < 2000; i++) cell.update(({ count }) => ({ count: count + 1 }));
    });
    expect(cell.value).toEqual({ count: 6000 });
  });

  test('it holds copies, but shareable things stay themselves', async () => {
    const [list, event] = [[1], new Event()];
    const cell = new SharedCell({ list, event });
    list.push(2);
    expect(cell.value.list).toEqual([1]);
    await CurrentScheduler.get().runAsync(() => cell.update((old) => ({ ...old, list: [3] })));
    expect(cell.value.list).toEqual([3]);
    expect(cell.value.event).toBe(event);
  });

  test('a write can follow an async update that has not been awaited', async () => {
    const cell = new SharedCell(1);
    const pending = cell.updateAsync((n) => n + 1);
    expect([cell.update((n) => n * 10), await pending]).toEqual([20, 2]);
  });

  test('a failed write leaves it as it was', async () => {
    const cell = new SharedCell<unknown>(1);
    expect(() => (cell.value = new WeakMap())).toThrow(CaptureError);
    expect(() => cell.update(() => JSON.parse('{'))).toThrow(/JSON/);
    expect(() => cell.update(() => (cell.value = 2))).toThrow(ImproperLockError);
    expect(await cell.updateAsync((old) => [old])).toEqual([1]);
  });
});

describe('ThreadLocal', () => {
  test('each thread makes one value, and keeps it between tasks', () => {
    const [made, foreign, arrived] = [makeCounter(), makeCounter(), makeCounter()];
    const seen = new SharedCell(new Set<number>());
    const local = new ThreadLocal(() => {
      raise(made);
      return { owner: threadId(), cannotTravel: new WeakMap() };
    });
    for (let round = 1; round <= 5; round++) {
      parallelFor(0, 3, () => {
        if (local.value.owner !== threadId()) raise(foreign);
        seen.update((ids) => ids.add(threadId()));
        raise(arrived);
        until(() => arrived[0] >= 3 * round);
      });
    }
    expect(seen.value.size).toBeGreaterThanOrEqual(3);
    expect([made[0], foreign[0]]).toEqual([seen.value.size, 0]);
  });

  test("setting it changes only this thread's value", async () => {
    const local = new ThreadLocal<number | undefined>(() => 1);
    local.value = undefined;
    expect(await CurrentScheduler.get().runAsync(() => local.value)).toBe(1);
    expect(local.value).toBeUndefined();
    expect(() => new ThreadLocal(1 as never)).toThrow(TypeError);
  });
});
