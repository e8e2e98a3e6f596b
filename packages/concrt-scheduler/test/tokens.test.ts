import { TaskGroup, createTask, parallelFor, runWithCancellationToken } from '@concrt/ppl';
import { CancellationToken, CancellationTokenSource, CurrentScheduler } from '@concrt/scheduler';
import { Event, InvalidOperationError, SharedCell, TaskCanceledError } from '@concrt/scheduler';
import { Context, CriticalSection, wait } from '@concrt/scheduler';
import { makeCounter, raise, threadId } from '../../../test/support/threads';
import { DEADLINE, awaitEvent, until, untilAsync } from './support/helpers';
import './support/watchdog';

const onWorker = <Result>(work: () => Result) => CurrentScheduler.get().runAsync(work);
const makeSources = (count: number) =>
  Array.from({ length: count }, () => new CancellationTokenSource());

describe('tokens', () => {
  test('a token is one object on every thread, and is canceled for good', async () => {
    const source = new CancellationTokenSource();
    expect([source.token.isCancelable(), source.token.isCanceled()]).toEqual([true, false]);
    expect(await onWorker(() => (source.cancel(), source.token))).toBe(source.token);
    expect(source.token.isCanceled()).toBe(true);
  });

  test('none never cancels, and refuses callbacks and links', async () => {
    const { none } = CancellationToken;
    expect(() => none.registerCallback(() => {})).toThrow(InvalidOperationError);
    expect(() => CancellationTokenSource.linked(none)).toThrow(InvalidOperationError);
    expect([none.isCancelable(), none.isCanceled(), none.toSignal().aborted]).not.toContain(true);
    expect(await onWorker(() => CancellationToken.none)).toBe(none);
  });

  test('a linked source follows any input, and never leads one', () => {
    const [a, b] = makeSources(2);
    const alone = CancellationTokenSource.linked(a.token, b.token);
    alone.cancel();
    expect([alone, a, b].map(({ token }) => token.isCanceled())).toEqual([true, false, false]);

    const deep = CancellationTokenSource.linked(
      CancellationTokenSource.linked(a.token, b.token).token,
    );
    const calls = makeCounter();
    deep.token.registerCallback(() => raise(calls));
    b.cancel();
    expect([deep.token.isCanceled(), a.token.isCanceled(), calls[0]]).toEqual([true, false, 1]);
    a.cancel();
    deep.cancel();
    expect(calls[0]).toBe(1);
    expect(CancellationTokenSource.linked(a.token).token.isCanceled()).toBe(true);
    expect(CancellationTokenSource.linked().token.isCanceled()).toBe(false);
  });
});

describe('callbacks', () => {
  test('run once, in order, on a token that is already canceled', () => {
    const [source, calls] = [new CancellationTokenSource(), [] as unknown[]];
    const { token } = source;
    const register = (name) => token.registerCallback(() => calls.push(token.isCanceled() && name));
    const own = token.registerCallback(() => token.deregisterCallback(own));
    const [, dropped] = ['a', 'dropped', 'b'].map(register);
    token.deregisterCallback(dropped);
    source.cancel();
    source.cancel();
    register('late');
    expect(calls).toEqual(['a', 'b', 'late']);
  });

  test('one that throws does not stop the rest', () => {
    const [source, calls] = [new CancellationTokenSource(), makeCounter()];
    source.token.registerCallback(() => JSON.parse('{'));
    source.token.registerCallback(() => raise(calls));
    expect(() => source.cancel()).toThrow(/JSON/);
    expect(calls[0]).toBe(1);
  });

  test('run on the thread that cancels, or at home if they cannot travel', async () => {
    const [source, ranOn] = [new CancellationTokenSource(), new SharedCell(-1)];
    let ranAtHomeOn = -1;
    source.token.registerCallback(() => (ranOn.value = threadId()));
    source.token.registerCallback(() => (ranAtHomeOn = threadId()));
    const canceler = await onWorker(() => (source.cancel(), threadId()));
    await untilAsync(() => ranAtHomeOn !== -1);
    expect([ranOn.value, ranAtHomeOn]).toEqual([canceler, threadId()]);
    expect(canceler).not.toBe(threadId());
  });

  test('deregistering waits for one that is running on another thread', async () => {
    const [source, started, ended] = [new CancellationTokenSource(), new Event(), makeCounter()];
    const registration = source.token.registerCallback(() => {
      started.set();
      wait(30);
      raise(ended);
    });
    const canceling = onWorker(() => source.cancel());
    awaitEvent(started);
    source.token.deregisterCallback(registration);
    expect(ended[0]).toBe(1);
    await canceling;
  });

  test('each runs exactly once when registering races with canceling', async () => {
    const [sources, calls, turn] = [makeSources(300), makeCounter(), makeCounter()];
    const canceling = onWorker(() => sources.forEach((source) => (raise(turn), source.cancel())));
    until(() => turn[0] > 0);
    for (const { token } of sources) token.registerCallback(() => raise(calls));
    await canceling;
    expect(calls[0]).toBe(300);
  });
});

describe('cancellation wakes a blocked task', () => {
  test.each([
    ['Event.wait', () => new Event().wait(DEADLINE)],
    ['Event.waitAny', () => Event.waitAny([new Event()], DEADLINE)],
    ['wait', () => wait(DEADLINE)],
  ])('in %s, and unwinds it', (_, stop) => {
    const [source, started] = [new CancellationTokenSource(), new Event()];
    const [unwound, wentOn] = [makeCounter(), makeCounter()];
    const group = new TaskGroup({ token: source.token });
    group.run(() => {
      try {
        started.set();
        stop();
        raise(wentOn);
      } finally {
        raise(unwound);
      }
    });
    awaitEvent(started);
    wait(5);
    source.cancel();
    expect([group.wait(), unwound[0], wentOn[0]]).toEqual(['canceled', 1, 0]);
  });

  test('in an async body that blocks after an await', async () => {
    const [source, started, wentOn] = [new CancellationTokenSource(), new Event(), makeCounter()];
    const body = async () => {
      await Context.yieldAsync();
      started.set();
      wait(DEADLINE);
      raise(wentOn);
    };
    const task = createTask(body, { token: source.token });
    awaitEvent(started);
    wait(5);
    source.cancel();
    await expect(task.getAsync()).rejects.toThrow(TaskCanceledError);
    expect(wentOn[0]).toBe(0);
  });

  test('in an await of an async body', async () => {
    const [source, started] = [new CancellationTokenSource(), new Event()];
    const body = async () => {
      started.set();
      await new Event().waitAsync(DEADLINE);
    };
    const task = createTask(body, { token: source.token });
    awaitEvent(started);
    source.cancel();
    await expect(task.getAsync()).rejects.toThrow(TaskCanceledError);
  });
});

describe('cancelAfter', () => {
  test('fires while the caller is blocked or busy', () => {
    const [blocked, busy] = makeSources(2);
    blocked.cancelAfter(10);
    expect(runWithCancellationToken(() => wait(DEADLINE), blocked.token)).toBe('canceled');
    busy.cancelAfter(10);
    expect(() => parallelFor(0, 1e15, () => {}, { token: busy.token })).toThrow(TaskCanceledError);
  });

  test('runs callbacks on the blocked thread that registered them', () => {
    const [source, fired] = [new CancellationTokenSource(), new Event()];
    CancellationTokenSource.linked(source.token).token.registerCallback(() => fired.set());
    source.cancelAfter(5);
    expect(fired.wait(DEADLINE)).toBe(true);
  });

  test('a callback can take the lock that its thread is waiting for', async () => {
    const [source, lock] = [new CancellationTokenSource(), new CriticalSection()];
    const [held, entered, calls, me] = [new Event(), new Event(), makeCounter(), Context.current()];
    source.token.registerCallback(() => {
      entered.set();
      lock.withLock(() => raise(calls));
    });
    const holding = onWorker(() =>
      lock.withLock(() => {
        held.set();
        until(() => calls[0] === 1 && me.isSynchronouslyBlocked());
        source.cancelAfter(1);
        awaitEvent(entered);
        until(() => me.isSynchronouslyBlocked());
      }),
    );
    awaitEvent(held);
    raise(calls);
    lock.withLock(() => raise(calls));
    await holding;
    expect(calls[0]).toBe(3);
  });

  test('a later call replaces the timer', () => {
    const [stopped, hastened, immediate] = makeSources(3);
    stopped.cancelAfter(300);
    stopped.cancelAfter(Infinity);
    hastened.cancelAfter(2 ** 40);
    hastened.cancelAfter(310);
    immediate.cancelAfter(0);
    expect(immediate.token.isCanceled()).toBe(true);
    until(() => hastened.token.isCanceled());
    expect(stopped.token.isCanceled()).toBe(false);
    expect(() => stopped.cancelAfter(-1)).toThrow(RangeError);
  });
});

describe('AbortSignal', () => {
  test('an abort cancels the token', () => {
    const controller = new AbortController();
    const token = CancellationToken.fromSignal(controller.signal);
    expect(token.isCanceled()).toBe(false);
    controller.abort();
    expect(token.isCanceled()).toBe(true);
    expect(CancellationToken.fromSignal(AbortSignal.abort()).isCanceled()).toBe(true);
    expect(() => CancellationToken.fromSignal({} as never)).toThrow(TypeError);
  });

  test('a cancel on any thread aborts the signal', async () => {
    const [here, there] = makeSources(2);
    const signals = [here.token.toSignal(), there.token.toSignal()];
    here.cancel();
    expect(signals.map((signal) => signal.aborted)).toEqual([true, false]);
    await onWorker(() => there.cancel());
    await untilAsync(() => signals[1].aborted);
    expect(signals[1].reason).toBeInstanceOf(TaskCanceledError);
  });
});
