import * as workerThreads from 'node:worker_threads';
import * as concrt from '@concrt/scheduler';
import { CurrentScheduler, Event, Scheduler } from '@concrt/scheduler';
import { elsewhere, makeCounter, meet, pause } from '../../../../test/support/threads';
import { awaitEvent, entriesOf, finish, makeLog, note } from '../support/helpers';
import { gauged, makeGauge, peakOf, until, withScheduler } from '../support/helpers';
import '../support/watchdog';

describe('policies', () => {
  const policyOf = (policy) => withScheduler(policy, (scheduler) => scheduler.policy);

  test('defaults are filled in, and a policy is a copy', () => {
    withScheduler({ maxConcurrency: 3 }, (scheduler) => {
      scheduler.policy.maxConcurrency = 9;
      expect(scheduler.virtualProcessorCount).toBe(3);
      expect(scheduler.policy).toMatchObject({
        minConcurrency: 1,
        maxConcurrency: 3,
        maxContexts: 128,
        schedulingProtocol: 'enhanceScheduleGroupLocality',
      });
    });
  });

  test('"every core" gives way to the other limit', () => {
    const cores = policyOf({}).maxConcurrency;
    expect(policyOf({ minConcurrency: 256 }).maxConcurrency).toBe(256);
    expect(policyOf({ minConcurrency: Infinity, maxConcurrency: 1 }).minConcurrency).toBe(1);
    expect(policyOf({ targetOversubscriptionFactor: 2 }).maxConcurrency).toBe(
      Math.min(256, 2 * cores),
    );
  });

  test.each([
    [{ maxThreads: 2 }, concrt.InvalidSchedulerPolicyKeyError],
    [{ maxConcurrency: 0 }, concrt.InvalidSchedulerPolicyValueError],
    [{ minConcurrency: 0 }, concrt.InvalidSchedulerPolicyValueError],
    [{ maxContexts: 1.5 }, concrt.InvalidSchedulerPolicyValueError],
    [{ schedulingProtocol: 'fair' }, concrt.InvalidSchedulerPolicyValueError],
    [{ resourceLimits: { heap: 1 } }, concrt.InvalidSchedulerPolicyValueError],
    [
      { minConcurrency: 3, maxConcurrency: 2 },
      concrt.InvalidSchedulerPolicyThreadSpecificationError,
    ],
    [{ maxConcurrency: 3, maxContexts: 2 }, concrt.InvalidSchedulerPolicyThreadSpecificationError],
    [null, TypeError],
  ])('%j is refused', (policy, error) => {
    expect(() => Scheduler.create(policy as never)).toThrow(error);
    expect(() => CurrentScheduler.create(policy as never)).toThrow(error);
    expect(() => Scheduler.setDefaultPolicy(policy as never)).toThrow(error);
  });

  test("resource limits reach the scheduler's workers", async () => {
    const limits = { contextStackSize: 2048, resourceLimits: { maxOldGenerationSizeMb: 200 } };
    const scheduler = Scheduler.create(limits);
    const seen = await scheduler.runAsync(() => ({ ...workerThreads.resourceLimits }));
    expect(seen).toMatchObject({ stackSizeMb: 2, maxOldGenerationSizeMb: 200 });
    finish(scheduler);
  });
});

describe('attaching', () => {
  test('each context has a stack of schedulers', () => {
    const [outer, inner] = [Scheduler.create(), Scheduler.create()];
    const before = CurrentScheduler.get();
    expect(inner.id).toBeGreaterThan(outer.id);
    outer.attach();
    expect(() => outer.attach()).toThrow(concrt.ImproperSchedulerAttachError);
    expect(inner.run(() => [CurrentScheduler.id, outer.run(() => CurrentScheduler.id)])).toEqual([
      inner.id,
      outer.id,
    ]);
    expect(() => inner.run(() => JSON.parse('{'))).toThrow(/JSON/);
    expect(CurrentScheduler.get()).toBe(outer);
    CurrentScheduler.detach();
    expect(() => CurrentScheduler.detach()).toThrow(concrt.ImproperSchedulerDetachError);
    expect(CurrentScheduler.get()).toBe(before);
    expect([outer.release(), inner.release()]).toEqual([0, 0]);
  });

  test('CurrentScheduler.create lasts until the detach, and runs the parallel calls', () => {
    const ended = new Event();
    CurrentScheduler.create({ maxConcurrency: 2 });
    CurrentScheduler.registerShutdownEvent(ended);
    expect(elsewhere(() => CurrentScheduler.get())).toBe(CurrentScheduler.get());
    expect(ended.wait(0)).toBe(false);
    CurrentScheduler.detach();
    awaitEvent(ended);
  });

  test('workers that attach a scheduler keep to its limit', async () => {
    const [wide, narrow] = [3, 1].map((maxConcurrency) => Scheduler.create({ maxConcurrency }));
    const [barrier, gauge] = [makeCounter(), makeGauge()];
    const visit = () => {
      meet(barrier, 3);
      for (let i = 0; i < 10; i++) narrow.run(() => gauged(gauge, () => pause(2)));
    };
    await Promise.all([0, 1, 2].map(() => wide.runAsync(visit)));
    expect(peakOf(gauge)).toBe(1);
    [wide, narrow].forEach(finish);
  });

  test("a task can neither detach its worker's scheduler nor leave another attached", async () => {
    const [scheduler, nested] = [Scheduler.create({ maxConcurrency: 1 }), Scheduler.create()];
    await expect(scheduler.runAsync(() => CurrentScheduler.detach())).rejects.toThrow(
      concrt.ImproperSchedulerDetachError,
    );
    await expect(scheduler.runAsync(() => nested.attach())).rejects.toThrow(
      concrt.NestedSchedulerMissingDetachError,
    );
    expect(await scheduler.runAsync(() => CurrentScheduler.id)).toBe(scheduler.id);
    [scheduler, nested].forEach(finish);
  });
});

describe('reference counts', () => {
  test('at zero a scheduler refuses outsiders', () => {
    const [scheduler, late] = [Scheduler.create(), new Event()];
    expect([scheduler.reference(), scheduler.run(() => scheduler.reference())]).toEqual([2, 4]);
    expect([scheduler.release(), scheduler.release(), scheduler.release()]).toEqual([2, 1, 0]);
    expect(() => scheduler.reference()).toThrow(concrt.ImproperSchedulerReferenceError);
    expect(() => scheduler.attach()).toThrow(concrt.ImproperSchedulerReferenceError);
    expect(() => scheduler.scheduleTask(() => {})).toThrow(concrt.ImproperSchedulerReferenceError);
    expect(() => scheduler.release()).toThrow(concrt.InvalidOperationError);
    scheduler.registerShutdownEvent(late);
    expect(late.wait(0)).toBe(true);
  });

  test('not even a worker can release the default scheduler', async () => {
    const scheduler = CurrentScheduler.get();
    await expect(scheduler.runAsync(() => scheduler.release())).rejects.toThrow(
      concrt.InvalidOperationError,
    );
    expect(await scheduler.runAsync(() => 7)).toBe(7);
  });

  test('it finishes its work first, and its own task can revive it', () => {
    const scheduler = Scheduler.create({ maxConcurrency: 1 });
    const [go, revived, ...ends] = Array.from({ length: 4 }, () => new Event());
    const log = makeLog();
    ends.forEach((event) => scheduler.registerShutdownEvent(event));
    scheduler.scheduleTask(() => {
      awaitEvent(go);
      note(log, scheduler.reference());
      revived.set();
    });
    expect(scheduler.release()).toBe(0);
    go.set();
    awaitEvent(revived);
    expect(Event.waitAny(ends, 10)).toBe(-1);
    scheduler.scheduleTask(() => CurrentScheduler.scheduleTask(() => note(log, 2)));
    scheduler.release();
    ends.forEach(awaitEvent);
    expect(entriesOf(log)).toEqual([1, 2]);
    until(() => scheduler.stats().threads === 0);
  });
});
