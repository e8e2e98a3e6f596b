import { TaskGroup, parallelFor, parallelInvoke } from '@concrt/ppl';
import { Context, CriticalSection, CurrentScheduler, Event } from '@concrt/scheduler';
import { ContextSelfUnblockError, ContextUnblockUnbalancedError } from '@concrt/scheduler';
import { InvalidOversubscribeOperationError, SharedCell } from '@concrt/scheduler';
import { sharedArray, wait, waitAsync } from '@concrt/scheduler';
import { CONCURRENCY, awaitCount, makeCounter } from '../../../test/support/threads';
import { meet, pause, raise, threadId, thrownBy } from '../../../test/support/threads';
import { DEADLINE, awaitEvent, gauged, makeGauge, peakOf, until } from './support/helpers';
import './support/watchdog';

const makeEvents = (count: number) => Array.from({ length: count }, () => new Event());

describe('a blocked task hands over its processor', () => {
  test('five tasks wait on one event, each on its own thread', () => {
    const [go, arrived, ids] = [new Event(), makeCounter(), sharedArray(Int32Array, 5)];
    const group = new TaskGroup();
    for (let i = 0; i < 5; i++) {
      group.run(() => {
        raise(arrived);
        awaitEvent(go);
        ids[i] = threadId();
      });
    }
    until(() => arrived[0] === 5);
    go.set();
    expect(group.wait()).toBe('completed');
    expect(new Set(ids).size).toBe(5);
  });

  test.each([0, 200_000])('iteration i waits for i + 1, after %d quick ones', (quick) => {
    const [done, visits] = [makeEvents(6), sharedArray(Int32Array, quick + 6)];
    parallelFor(0, quick + 6, (index) => {
      visits[index]++;
      const i = index - quick;
      if (i < 0) return;
      if (i < 5) awaitEvent(done[i + 1]);
      done[i].set();
    });
    expect(visits.every((count) => count === 1)).toBe(true);
  });

  test('either side of a fork can wait for the other', () => {
    const [first, second] = makeEvents(2);
    expect(
      parallelInvoke(
        () => first.wait(DEADLINE),
        () => first.set(),
      )[0],
    ).toBe(true);
    expect(
      parallelInvoke(
        () => second.set(),
        () => second.wait(DEADLINE),
      )[1],
    ).toBe(true);
  });

  test('a loop runs another loop under a lock', () => {
    const [lock, cells] = [new CriticalSection(), sharedArray(Int32Array, 20)];
    parallelFor(0, 6, () =>
      lock.withLock(() =>
        parallelFor(0, 20, (j) => {
          pause(0.1);
          cells[j]++;
        }),
      ),
    );
    expect([...cells]).toEqual(Array(20).fill(6));
  });

  test('running contexts never exceed the limit', () => {
    const [gauge, lock, never] = [makeGauge(), new CriticalSection(), new Event()];
    const work = () => gauged(gauge, () => pause(0.3));
    parallelFor(0, 6, () => {
      for (let round = 0; round < 15; round++) {
        for (const stop of [() => wait(1), () => never.wait(1), () => Context.yield()]) {
          stop();
          work();
        }
        lock.withLock(work);
      }
    });
    expect(peakOf(gauge)).toBeLessThanOrEqual(CONCURRENCY);
  });
});

describe('Event', () => {
  test('starts unset, and stays set until it is reset', () => {
    const event = new Event();
    expect([event.wait(0), event.wait(2)]).toEqual([false, false]);
    event.set();
    expect([event.wait(0), event.wait()]).toEqual([true, true]);
    event.reset();
    expect(event.wait(0)).toBe(false);
  });

  test('waitAny gives the lowest index, and waitAll needs them all', async () => {
    const events = makeEvents(3);
    expect([Event.waitAny(events, 1), await Event.waitAnyAsync(events, 1)]).toEqual([-1, -1]);
    events[2].set();
    events[1].set();
    expect([Event.waitAny(events), await Event.waitAnyAsync(events)]).toEqual([1, 1]);
    expect([Event.waitAll(events, 1), await Event.waitAllAsync(events, 0)]).toEqual([false, false]);
    CurrentScheduler.scheduleTask(() => events[0].set());
    expect(Event.waitAll([...events, ...events], DEADLINE)).toBe(true);
  });

  test('a set that is reset at once still releases those waiting', async () => {
    const event = new Event();
    const waiting = [event.waitAsync(DEADLINE), event.waitAsync(DEADLINE)];
    event.set();
    event.reset();
    expect(await Promise.all(waiting)).toEqual([true, true]);
  });

  test('no wake-up is lost in a long rally', () => {
    const [ping, pong] = makeEvents(2);
    const play = (mine: Event, theirs: Event) => {
      for (let round = 0; round < 1000; round++) {
        awaitEvent(mine);
        mine.reset();
        theirs.set();
      }
      return threadId();
    };
    ping.set();
    expect(
      new Set(
        parallelInvoke(
          () => play(ping, pong),
          () => play(pong, ping),
        ),
      ).size,
    ).toBe(2);
  });

  test('bad arguments are refused', async () => {
    expect(() => Event.waitAny([])).toThrow(RangeError);
    expect(() => Event.waitAll([new Event(), null as never])).toThrow(TypeError);
    expect(() => new Event().wait(-1)).toThrow(RangeError);
    expect(() => new Event().wait('1' as never)).toThrow(TypeError);
    expect(() => wait(NaN)).toThrow(RangeError);
    await expect(new Event().waitAsync(NaN)).rejects.toThrow(RangeError);
    await expect(waitAsync(-1)).rejects.toThrow(RangeError);
  });
});

describe('Context', () => {
  class Semaphore {
    lock = new CriticalSection();
    waiting = new SharedCell<Context[]>([]);
    permits = sharedArray(Int32Array, [2]);

    acquire() {
      const mustBlock = this.lock.withLock(() => {
        if (--this.permits[0] >= 0) return false;
        this.waiting.update((line) => [...line, Context.current()]);
        return true;
      });
      if (mustBlock) Context.block();
    }

    release() {
      this.lock.withLock(() => {
        if (++this.permits[0] > 0) return;
        const [first, ...rest] = this.waiting.value;
        this.waiting.value = rest;
        first.unblock();
      });
    }
  }

  test("a user's counting semaphore works", () => {
    const [semaphore, gauge, arrived] = [new Semaphore(), makeGauge(), makeCounter()];
    parallelFor(0, 5, () => {
      raise(arrived);
      until(() => arrived[0] === 5);
      for (let round = 0; round < 20; round++) {
        semaphore.acquire();
        gauged(gauge, () => (round === 0 ? until(() => peakOf(gauge) >= 2) : wait(0.5)));
        semaphore.release();
      }
    });
    expect([peakOf(gauge), semaphore.permits[0]]).toEqual([2, 2]);
  });

  test('one early unblock is remembered, and misuse leaves the context working', async () => {
    const me = Context.current();
    const unblock = () => CurrentScheduler.get().runAsync(() => me.unblock());
    expect(() => me.unblock()).toThrow(ContextSelfUnblockError);
    await unblock();
    await expect(unblock()).rejects.toThrow(ContextUnblockUnbalancedError);
    Context.block();

    expect(me.isSynchronouslyBlocked()).toBe(false);
    CurrentScheduler.scheduleTask(() => {
      until(() => me.isSynchronouslyBlocked());
      me.unblock();
    });
    Context.block();
    await Promise.all([Context.blockAsync(), unblock()]);
  });

  test('each thread has one context, with an id of its own', async () => {
    expect(Context.current()).toBe(Context.current());
    const [theirs, id] = await CurrentScheduler.get().runAsync(
      () => [Context.current(), Context.id] as const,
    );
    expect([Context.id, theirs.id]).toEqual([0, id]);
    expect(id).toBeGreaterThan(0);
  });

  test.each([
    ['yield', () => Context.yield()],
    ['wait(0)', () => wait(0)],
  ])('%s lets a lightweight task run', (_, giveWay) => {
    const ran = makeCounter();
    CurrentScheduler.scheduleTask(() => raise(ran));
    for (const end = Date.now() + DEADLINE; !Atomics.load(ran, 0) && Date.now() < end;) giveWay();
    expect(ran[0]).toBe(1);
  });

  test('oversubscribing makes room beside tasks that block their threads', () => {
    const [barrier, parties] = [makeCounter(), CONCURRENCY + 2];
    parallelFor(0, parties, () => {
      Context.oversubscribe(true);
      Context.oversubscribe(true);
      Context.oversubscribe(false);
      meet(barrier, parties);
      Context.oversubscribe(false);
    });
    awaitCount(barrier, parties);

    const gauge = makeGauge();
    parallelFor(0, 40, () => gauged(gauge, () => pause(1)));
    expect(peakOf(gauge)).toBeLessThanOrEqual(CONCURRENCY);
  });

  test('an unmatched oversubscribe(false) throws, and a matched one then does not', () => {
    expect(() => Context.oversubscribe(false)).toThrow(InvalidOversubscribeOperationError);
    expect(thrownBy(() => Context.oversubscribe(1 as never)).name).toBe('TypeError');
    Context.oversubscribe(true);
    Context.oversubscribe(false);
  });
});
