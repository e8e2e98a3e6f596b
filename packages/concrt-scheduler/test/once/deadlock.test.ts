import { succeededWith } from '../../../../test/support/scripts';
import { runAt } from '../support/programs';

describe.each([1, 2, 4])('at concurrency %d', (concurrency) => {
  test('a deadlock says who waits for what, and the locks work afterwards', () => {
    const { stdout, status } = runAt(
      concurrency,
      `
      const [a, b, hasA, hasB] = [new CriticalSection(), new CriticalSection(), new Event(), new Event()];
      const cross = (first, mine, theirs, second) =>
        first.withLock(() => { mine.set(); theirs.wait(); second.withLock(() => {}); });
      console.log(attempt(() =>
        ppl.parallelInvoke(() => cross(a, hasA, hasB, b), () => cross(b, hasB, hasA, a))));
      console.log(a.tryLock(), b.tryLock());`,
    );
    expect(stdout).toMatch(/^deadlock: /);
    expect(stdout).toMatch(
      /context 0 \(the main thread\) waits for a CriticalSection.*held by context [1-9]/,
    );
    expect(stdout).toMatch(/context [1-9] waits for a CriticalSection.*held by context 0/);
    expect(stdout).toMatch(/true true\n$/);
    expect(status).toBe(0);
  });

  test('there is none while something could still end the wait', () => {
    const result = runAt(
      concurrency,
      `
      const endedBy = (start) => { const event = new Event(); start(event); return event.wait(); };
      console.log(endedBy((event) => CurrentScheduler.scheduleTask(() => { wait(100); event.set(); })));
      console.log(endedBy((event) => {
        const source = new CancellationTokenSource();
        source.token.registerCallback(() => event.set());
        source.cancelAfter(100);
      }));
      console.log(endedBy((event) => ppl.createTask(async () => {
        await new Promise((resume) => setTimeout(resume, 150));
        event.set();
      })));
      console.log(endedBy((event) => {
        const other = Scheduler.create();
        other.registerShutdownEvent(event);
        other.scheduleTask(() => wait(20));
        other.release();
      }));
      const event = new Event();
      ppl.parallelForAsync(0, 2, () => event.wait()).then(() => console.log(true));
      setTimeout(() => event.set(), 400);`,
    );
    expect(result).toEqual(succeededWith('true\n'.repeat(5)));
  });
});

test('each kind of endless wait is named, and can be tried again', () => {
  const { stdout } = runAt(
    2,
    `
    const [event, lock] = [new Event(), new ReaderWriterLock()];
    const show = (action) => console.log(/waits for ([\\w. ]*\\w)/.exec(attempt(action))[1]);
    show(() => event.wait());
    show(() => Context.block());
    show(() => Context.block());
    lock.withReadLock(() => console.log(attempt(() => elsewhere(() => lock.lock())).slice(0, 8)));
    const source = new CancellationTokenSource();
    source.cancelAfter(1e9);
    source.cancel();
    show(() => wait(Infinity));
    event.set();
    console.log(event.wait(), lock.tryLockRead());`,
  );
  expect(stdout).toBe(
    'an Event\nContext.unblock\nContext.unblock\ndeadlock\nthe end of time\ntrue true\n',
  );
});

test('at the cap, the error names it', () => {
  const { stdout } = runAt(
    2,
    `
    Scheduler.setDefaultPolicy({ maxContexts: 3 });
    const done = Array.from({ length: 8 }, () => new Event());
    console.log(attempt(() => ppl.parallelFor(0, 8, (i) => { if (i < 7) done[i + 1].wait(); done[i].set(); })));
    const group = new ppl.TaskGroup();
    const never = new Event();
    for (let i = 0; i < 3000; i++) group.run(() => never.wait());
    console.log(attempt(() => never.wait()));
    group.cancel();
    console.log(group.wait());`,
  );
  expect(stdout).toMatch(/^(deadlock: [^]*maxContexts is 3[^]*){2}canceled\n$/);
});

test('an async body that awaits what never comes does not hide a deadlock', () => {
  const { stdout } = runAt(
    2,
    `
    const never = new Event();
    console.log(attempt(() => ppl.createTask(async () => { await never.waitAsync(); }).get()));`,
  );
  expect(stdout).toMatch(/^deadlock: /);
});

test('there is none while a blocked thread has tasks that it has yet to offer', () => {
  const result = runAt(
    1,
    `
    const [group, event] = [new ppl.TaskGroup(), new Event()];
    const slowToCopy = Array.from({ length: 200000 }, (_, i) => ({ i }));
    for (let i = 0; i < 1500; i++) group.run(() => {});
    group.run(() => slowToCopy.length && event.set());
    console.log(event.wait(), group.wait());`,
  );
  expect(result).toEqual(succeededWith('true completed\n'));
});

test("a joiner's processor goes to queued work once a task of another scheduler blocks", () => {
  const result = runAt(
    1,
    `
    const [group, event, barrier] = [new ppl.TaskGroup(), new Event(), sharedArray(Int32Array, 1)];
    Scheduler.create({ maxConcurrency: 1 }).run(() =>
      group.run(() => { meet(barrier); Atomics.wait(barrier, 0, 2, 200); event.wait(); }));
    meet(barrier);
    ppl.parallelFor(0, 1, () => {
      CurrentScheduler.scheduleTask(() => event.set());
      console.log(group.wait());
    });`,
  );
  expect(result).toEqual(succeededWith('completed\n'));
});
