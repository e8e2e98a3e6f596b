import { TaskGroup, parallelFor, parallelInvoke } from '@concrt/ppl';
import { Context, CriticalSection, CurrentScheduler, Event } from '@concrt/scheduler';
import { ImproperLockError, ReaderWriterLock, SharedCell } from '@concrt/scheduler';
import { sharedArray, wait, waitAsync } from '@concrt/scheduler';
import { makeCounter, raise, threadId } from '../../../test/support/threads';
import { DEADLINE, awaitEvent, entriesOf, makeLog, note, until } from './support/helpers';
import './support/watchdog';

const onWorker = <Result>(work: () => Result) => CurrentScheduler.get().runAsync(work);

/** Runs a body on three threads at once, whatever the concurrency. */
function onThreeThreads(body: () => void) {
  const [arrived, ids] = [makeCounter(), sharedArray(Int32Array, 3)];
  parallelFor(0, 3, (index) => {
    ids[index] = threadId();
    raise(arrived);
    until(() => arrived[0] === 3);
    body();
  });
  expect(new Set(ids).size).toBe(3);
}

/** Starts a task, and returns once it has blocked. */
function startUntilBlocked(group: TaskGroup, task: () => void) {
  const context = new SharedCell<Context | undefined>(undefined);
  group.run(() => {
    context.value = Context.current();
    task();
  });
  until(() => context.value?.isSynchronouslyBlocked() === true);
}

describe('CriticalSection', () => {
  test('a plain counter is exact after 300,000 increments', () => {
    const [lock, counter] = [new CriticalSection(), makeCounter()];
    onThreeThreads(() => {
      for (let i = 0; i < 50_000; i++) {
        lock.lock();
        const seen = counter[0];
        if (i % 5000 === 0) wait(1);
        counter[0] = seen + 1;
        lock.unlock();
        const guard = lock.scopedLock();
        counter[0]++;
        guard[Symbol.dispose]();
      }
    });
    expect(counter[0]).toBe(300_000);
  });

  test('tryLock fails while anyone holds it, and misuse leaves it held', async () => {
    const lock = new CriticalSection();
    expect([lock.tryLock(), lock.tryLock()]).toEqual([true, false]);
    expect(() => lock.lock()).toThrow(ImproperLockError);
    expect(() => lock.tryLockFor(1)).toThrow(ImproperLockError);
    await expect(onWorker(() => lock.unlock())).rejects.toThrow(ImproperLockError);
    expect(await onWorker(() => [lock.tryLock(), lock.tryLockFor(5)])).toEqual([false, false]);
    lock.unlock();
    expect(() => lock.unlock()).toThrow(ImproperLockError);
    expect(await onWorker(() => lock.withLock(() => 7))).toBe(7);
    expect(lock.tryLockFor(0)).toBe(true);
  });

  test('waiters are served in order, past one that gives up', () => {
    const [lock, log, group] = [new CriticalSection(), makeLog(), new TaskGroup()];
    lock.withLock(() => {
      group.run(() => note(log, lock.tryLockFor(100) ? -1 : 0));
      for (const i of [1, 2, 3]) startUntilBlocked(group, () => lock.withLock(() => note(log, i)));
      until(() => log[0] === 1);
    });
    group.wait();
    expect(entriesOf(log)).toEqual([0, 1, 2, 3]);
  });

  test('a thread that locks again at once does not starve a waiter', () => {
    const [lock, started, served] = [new CriticalSection(), new Event(), makeCounter()];
    const hog = () => {
      const deadline = Date.now() + DEADLINE;
      while (served[0] < 20 && Date.now() < deadline) {
        lock.withLock(() => {
          started.set();
          wait(1);
        });
      }
      return served[0];
    };
    const modest = () => {
      for (let turn = 0; turn < 20; turn++) {
        started.reset();
        awaitEvent(started);
        lock.withLock(() => raise(served));
      }
    };
    expect(parallelInvoke(modest, hog)[1]).toBe(20);
  });

  test('cancellation does not interrupt a wait for it', () => {
    const [lock, cleaned, group] = [new CriticalSection(), makeCounter(), new TaskGroup()];
    lock.withLock(() => {
      startUntilBlocked(group, () => lock.withLock(() => raise(cleaned)));
      group.cancel();
      wait(5);
    });
    expect([group.wait(), cleaned[0]]).toEqual(['canceled', 1]);
  });
});

describe.each([
  ['CriticalSection', () => new CriticalSection()],
  ['ReaderWriterLock', () => new ReaderWriterLock()],
])('%s', (_, make) => {
  test('is released however its function ends', async () => {
    const lock = make();
    const fail = () => {
      throw new URIError('mine');
    };
    expect(() => lock.withLock(fail)).toThrow(URIError);
    expect(() => lock.withLock(async () => {})).toThrow(/withLockAsync/);
    await expect(lock.withLockAsync(fail)).rejects.toThrow(URIError);
    await expect(lock.withLockAsync(async () => fail())).rejects.toThrow(URIError);
    const guard = lock.scopedLock();
    guard[Symbol.dispose]();
    guard[Symbol.dispose]();
    expect(lock.tryLock()).toBe(true);
  });

  test('an async call with a plain function does not keep it over a turn', async () => {
    const lock = make();
    const pending = lock.withLockAsync(() => 1);
    expect([lock.withLock(() => 2), await pending]).toEqual([2, 1]);
  });

  test('async calls exclude each other, and workers', async () => {
    const [lock, counter] = [make(), makeCounter()];
    const here = Array.from({ length: 30 }, () =>
      lock.withLockAsync(async () => {
        const seen = counter[0];
        await waitAsync(1);
        counter[0] = seen + 1;
      }),
    );
    const there = onWorker(() => {
      for (let i = 0; i < 1000; i++) lock.withLock(() => counter[0]++);
    });
    await Promise.all([...here, there]);
    expect(counter[0]).toBe(1030);
  });
});

describe('ReaderWriterLock', () => {
  test('readers never see half a write', () => {
    const [lock, cells, torn] = [new ReaderWriterLock(), sharedArray(Int32Array, 8), makeCounter()];
    onThreeThreads(() => {
      for (let i = 0; i < 16_000; i++) {
        const visit = (action: (cell: number) => void) => {
          for (let cell = 0; cell < 8; cell++) {
            if (cell === 4 && i % 1001 === 0) wait(1);
            action(cell);
          }
        };
        if (i % 8 === 0) lock.withLock(() => visit((cell) => cells[cell]++));
        else lock.withReadLock(() => visit((cell) => cells[cell] !== cells[0] && raise(torn)));
      }
    });
    expect([torn[0], ...cells]).toEqual([0, ...Array(8).fill(6000)]);
  });

  test('readers share it', async () => {
    const [lock, inside] = [new ReaderWriterLock(), makeCounter()];
    onThreeThreads(() =>
      lock.withReadLock(() => {
        raise(inside);
        until(() => inside[0] === 3);
      }),
    );
    expect(await lock.withReadLockAsync(() => lock.withReadLockAsync(() => 7))).toBe(7);
  });

  test('a waiting writer holds back new readers, and writers go first, in order', async () => {
    const [lock, log, group] = [new ReaderWriterLock(), makeLog(), new TaskGroup()];
    lock.lockRead();
    startUntilBlocked(group, () => lock.withLock(() => note(log, 1)));
    expect(await onWorker(() => lock.tryLockRead())).toBe(false);
    startUntilBlocked(group, () => lock.withReadLock(() => note(log, 3)));
    startUntilBlocked(group, () => lock.withLock(() => note(log, 2)));
    lock.unlock();
    group.wait();
    expect(entriesOf(log)).toEqual([1, 2, 3]);
  });

  test.each(['lock', 'lockRead'] as const)('after %s it cannot be taken again', async (take) => {
    const lock = new ReaderWriterLock();
    lock[take]();
    expect(() => lock.lock()).toThrow(ImproperLockError);
    expect(() => lock.lockRead()).toThrow(ImproperLockError);
    expect([lock.tryLock(), lock.tryLockRead()]).toEqual([false, false]);
    await expect(onWorker(() => lock.unlock())).rejects.toThrow(ImproperLockError);
    const tries = await onWorker(() => [
      lock.tryLock(),
      lock.tryLockRead() && (lock.unlock(), true),
    ]);
    expect(tries).toEqual([false, take === 'lockRead']);
    lock.unlock();
    expect(() => lock.unlock()).toThrow(ImproperLockError);
    lock.scopedLockRead()[Symbol.dispose]();
    expect(lock.tryLock()).toBe(true);
  });
});
