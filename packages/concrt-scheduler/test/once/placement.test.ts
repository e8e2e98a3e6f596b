import { parallelFor } from '@concrt/ppl';
import { CriticalSection, InvalidOperationError, Location, Scheduler } from '@concrt/scheduler';
import { CancellationTokenSource, SharedCell, wait } from '@concrt/scheduler';
import { elsewhere, makeCounter, meet, pause, raise } from '../../../../test/support/threads';
import { spinUntil, threadId } from '../../../../test/support/threads';
import { entriesOf, finish, makeLog, note, until, withScheduler } from '../support/helpers';
import '../support/watchdog';

describe('schedule groups', () => {
  test.each([
    ['enhanceScheduleGroupLocality', [10, 11, 12, 20, 21, 22]],
    ['enhanceForwardProgress', [10, 20, 11, 21, 12, 22]],
  ] as const)('%s orders their tasks', (schedulingProtocol, order) => {
    const [log, gate] = [makeLog(), makeCounter()];
    withScheduler({ maxConcurrency: 1, schedulingProtocol }, (scheduler) => {
      scheduler.scheduleTask(() => void meet(gate));
      const groups = [scheduler.createScheduleGroup(), scheduler.createScheduleGroup()];
      for (let i = 0; i < 3; i++) {
        groups.forEach((group, g) => group.scheduleTask(() => note(log, 10 * (g + 1) + i)));
      }
      groups.forEach((group) => group.release());
      meet(gate);
    });
    expect(entriesOf(log)).toEqual(order);
  });

  test('they have ids and counts', () => {
    withScheduler({}, (scheduler) => {
      const [group, other] = [scheduler.createScheduleGroup(), scheduler.createScheduleGroup()];
      expect(group.id).not.toBe(other.id);
      expect([group.reference(), group.release(), group.release()]).toEqual([2, 1, 0]);
      expect(() => group.scheduleTask(() => {})).toThrow(InvalidOperationError);
      expect(() => other.scheduleTask(async () => {})).toThrow(TypeError);
    });
  });
});

describe('Location', () => {
  test('is a value', () => {
    expect(Location.current().equals(Location.current())).toBe(true);
    expect(Location.current().equals(new Location())).toBe(false);
    expect(Location.fromNumaNode(0).equals(new Location())).toBe(true);
    expect(() => Location.fromNumaNode(1)).toThrow(RangeError);
  });

  test('sends a task to the thread it names if that is free, and elsewhere if not', async () => {
    const [scheduler, barrier] = [Scheduler.create({ maxConcurrency: 3 }), makeCounter()];
    const places = await Promise.all(
      [0, 1, 2].map(() =>
        scheduler.runAsync(() => [meet(barrier, 3), Location.current()] as const),
      ),
    );
    const whereRuns = (schedule: (task: () => void) => void) => {
      const ranOn = new SharedCell(-1);
      schedule(() => void (ranOn.value = threadId()));
      until(() => ranOn.value !== -1);
      return ranOn.value;
    };
    // A worker is free only a moment after its task's last statement, so count the hits.
    for (const [id, place] of places) {
      const group = scheduler.createScheduleGroup(place);
      const runs = Array.from({ length: 20 }, (_, i) =>
        whereRuns((task) =>
          i % 2 ? group.scheduleTask(task) : scheduler.scheduleTask(task, place),
        ),
      );
      expect(runs.filter((ranOn) => ranOn === id).length).toBeGreaterThan(10);
    }

    const [busy, stage] = [new SharedCell(new Location()), makeCounter()];
    const holder = scheduler.runAsync(() => {
      busy.value = Location.current();
      raise(stage);
      spinUntil(() => stage[0] === 2);
      return threadId();
    });
    until(() => stage[0] === 1);
    const ranOn = whereRuns((task) => scheduler.scheduleTask(task, busy.value));
    raise(stage);
    expect(await holder).not.toBe(ranOn);
    finish(scheduler);
  });
});

describe('threads', () => {
  test('stats count tasks, steals, blocks, threads and busy time', () => {
    const scheduler = Scheduler.create({ maxConcurrency: 2 });
    expect(Object.values(scheduler.stats())).toEqual(Array(7).fill(0));
    scheduler.run(() => elsewhere(() => (pause(2), wait(50))));
    expect(scheduler.stats()).toMatchObject({ tasks: 1, steals: 1, threads: 1, threadsStarted: 1 });
    finish(scheduler);
    expect(scheduler.stats()).toMatchObject({ threads: 0, peakThreads: 1 });
    expect(scheduler.stats().blocks).toBeGreaterThan(0);
    expect(scheduler.stats().busyTime).toBeGreaterThan(0);
  });

  test.each([1, 2, 4])(
    '1,000 iterations that block at concurrency %d stay within maxContexts, and the spares retire',
    (maxConcurrency) => {
      withScheduler({ maxConcurrency, maxContexts: 6 }, (scheduler) => {
        const done = makeCounter();
        const body = () => {
          until(() => scheduler.stats().threads > maxConcurrency);
          wait(1);
          raise(done);
        };
        scheduler.run(() => parallelFor(0, 1000, body));
        expect(done[0]).toBe(1000);
        expect(scheduler.stats().peakThreads).toBeLessThanOrEqual(6);
        until(() => scheduler.stats().threads <= maxConcurrency);
      });
    },
  );

  test('spares retire once the callbacks that they registered have run elsewhere', () => {
    withScheduler({ maxConcurrency: 1 }, (scheduler) => {
      const [source, arrived, calls] = [
        new CancellationTokenSource(),
        makeCounter(),
        makeCounter(),
      ];
      for (let i = 0; i < 3; i++) {
        scheduler.scheduleTask(() => {
          source.token.registerCallback(() => raise(calls));
          raise(arrived);
          until(() => arrived[0] === 3);
        });
      }
      until(() => arrived[0] === 3);
      source.cancel();
      until(() => calls[0] === 3 && scheduler.stats().threads === 1);
    });
  });

  test('a contended lock does not start a thread for each collision', () => {
    withScheduler({ maxConcurrency: 2 }, (scheduler) => {
      const [lock, barrier, counter] = [new CriticalSection(), makeCounter(), makeCounter()];
      scheduler.run(() => {
        parallelFor(0, 2, () => meet(barrier));
        parallelFor(0, 300_000, () => lock.withLock(() => counter[0]++));
      });
      expect(counter[0]).toBe(300_000);
      expect(scheduler.stats().threadsStarted).toBeLessThan(32);
    });
  });
});
