import {
  CancellationToken,
  CancellationTokenSource,
  TaskCanceledError,
  TaskCompletionEvent,
} from '@concrt/ppl';
import {
  CaptureWriteError,
  InvalidOperationError,
  cancelCurrentTask,
  createTask,
} from '@concrt/ppl';
import {
  isTaskCancellationRequested,
  taskFromException,
  taskFromResult,
  whenAll,
  whenAny,
} from '@concrt/ppl';
import { Event, Scheduler, CurrentScheduler } from '@concrt/scheduler';
import {
  blockUntilCanceled,
  canceledToken,
  ended,
  fail,
  pass,
  waitUntil,
} from '../../../test/support/tasks';
import { makeCounter, raise, threadId } from '../../../test/support/threads';

const get = (task) => ended(task).get();
const statusOf = (task) => ended(task).wait();
const turn = () => new Promise((resume) => setTimeout(resume, 1));

function pending<Value = number>(options?) {
  const event = new TaskCompletionEvent<Value>();
  return [createTask(event, options), event] as const;
}

describe('a task that', () => {
  test('returned gives each reader a copy of its value', async () => {
    const task = ended(createTask(() => ({ list: [1] })));
    expect([task.wait(), await task.waitAsync()]).toEqual(['completed', 'completed']);
    expect(get(task.andThen(({ list }) => list.push(2)))).toBe(2);
    expect([task.get(), await task, await task.getAsync()]).toEqual(Array(3).fill({ list: [1] }));
    expect(get(task.continueWith((same) => same === task))).toBe(true);
  });

  test('was canceled skips value continuations, and leaves its token alone', async () => {
    const { token } = new CancellationTokenSource();
    const task = ended(createTask(() => cancelCurrentTask(), { token }));
    expect([task.wait(), statusOf(task.andThen(fail)), token.isCanceled()]).toEqual([
      'canceled',
      'canceled',
      false,
    ]);
    expect(() => task.get()).toThrow(TaskCanceledError);
    await expect(task.getAsync()).rejects.toThrow(TaskCanceledError);
    expect(get(task.continueWith((before) => before.wait()))).toBe('canceled');
    expect(statusOf(createTask(() => cancelCurrentTask()))).toBe('canceled');
  });

  test('threw rethrows on every call, and down the chain', async () => {
    const task = ended(createTask(fail));
    for (const read of [() => task.wait(), () => task.get(), () => get(task.andThen(() => 1))]) {
      expect(read).toThrow('It failed.');
    }
    expect(get(task.continueWith((before) => before.isDone()))).toBe(true);
    expect(await task.finally(() => {}).catch((error) => error.name)).toBe('EvalError');
    expect(await task.catch(() => 'caught')).toBe('caught');
  });
});

test('a task runs on a worker, from captures copied at the call', () => {
  const [gate, list] = [new Event(), [1]];
  const task = createTask(() => (pass(gate), [threadId(), list.length]));
  list.push(2);
  expect(task.isDone()).toBe(false);
  gate.set();
  expect(get(task)[0]).not.toBe(threadId());
  expect(task.get()[1]).toBe(1);
});

test('tasks wait for tasks', () => {
  const fib = (n) =>
    n < 2
      ? n
      : [1, 2]
          .map((back) => createTask(() => fib(n - back)))
          .reduce((sum, task) => sum + task.get(), 0);
  expect(get(createTask(() => fib(7)))).toBe(13);
});

test('a task has any number of continuations, and a chain any length', () => {
  const [task, event] = pending();
  const fan = Array.from({ length: 50 }, (_, i) => task.andThen((n) => n + i));
  let chain = task;
  for (let i = 0; i < 200; i++) chain = chain.andThen((n) => n + 1);
  event.set(1);
  expect(get(whenAll(fan))).toEqual(fan.map((_, i) => i + 1));
  expect(get(chain)).toBe(201);
});

test('a task runs on the scheduler that it is given', () => {
  const scheduler = Scheduler.create({ maxConcurrency: 1 });
  expect(get(createTask(() => CurrentScheduler.id, { scheduler }))).toBe(scheduler.id);
  scheduler.release();
});

test('bad tasks are refused at the call', () => {
  const list: number[] = [];
  expect(() => createTask(() => list.push(1))).toThrow(CaptureWriteError);
  expect(() => taskFromResult(1).andThen((n) => list.push(n))).toThrow(CaptureWriteError);
  expect(() => createTask(7 as never)).toThrow(TypeError);
  expect(() => createTask(() => 1, { tokn: 1 } as never)).toThrow(TypeError);
  expect(() => whenAll([Promise.resolve()] as never)).toThrow(TypeError);
});

describe('tokens', () => {
  test('a task whose token fired first never runs', () => {
    const token = canceledToken();
    expect(statusOf(createTask(fail, { token }))).toBe('canceled');
    expect(statusOf(createTask(async () => fail(), { token }))).toBe('canceled');
    expect(statusOf(createTask(fail, { signal: AbortSignal.abort() }))).toBe('canceled');
  });

  test('a body that returns is completed, and only value continuations inherit', () => {
    const source = new CancellationTokenSource();
    const task = createTask(() => (source.cancel(), isTaskCancellationRequested()), {
      token: source.token,
    });
    expect(get(task)).toBe(true);
    expect(statusOf(task.andThen(fail))).toBe('canceled');
    expect(get(task.andThen(() => 1, { token: CancellationToken.none }))).toBe(1);
    expect(get(task.continueWith(() => 2).andThen((n) => n))).toBe(2);
  });

  test('an inheriting continuation waits for its antecedent, and carries its error', () => {
    const source = new CancellationTokenSource();
    const [task, event] = pending({ token: source.token });
    const next = task.andThen(() => 1);
    source.cancel();
    expect([task.isDone(), next.isDone()]).toEqual([false, false]);
    event.setException(new EvalError('late'));
    expect(() => get(next)).toThrow('late');
  });

  test('a task made inside another inherits nothing', () => {
    const source = new CancellationTokenSource();
    const outer = () => (source.cancel(), createTask(() => isTaskCancellationRequested()));
    expect(get(createTask(outer, { token: source.token }))).toBe(false);
  });

  test('a cancel wakes a body that is blocked, or awaiting', () => {
    const [started, source, [never]] = [makeCounter(), new CancellationTokenSource(), pending()];
    const options = { token: source.token };
    const blocked = createTask(() => (raise(started), blockUntilCanceled()), options);
    const awaiting = createTask(async () => (raise(started), await never), options);
    waitUntil(() => Atomics.load(started, 0) === 2);
    source.cancel();
    expect([blocked, awaiting].map(statusOf)).toEqual(['canceled', 'canceled']);
  });
});

describe('unwrapping', () => {
  test('a returned task gives its value, its error or its cancellation', () => {
    const [inner, event] = pending();
    const outer = createTask(() => createTask(() => inner)).andThen((n) => taskFromResult(n + 1));
    event.set(1);
    expect(get(outer)).toBe(2);
    expect(() => get(createTask(() => createTask(fail)))).toThrow('It failed.');
    expect(statusOf(createTask(() => createTask(cancelCurrentTask)))).toBe('canceled');
  });

  test('an async body ends with its promise', () => {
    class Box {}
    expect(get(createTask(async () => (await turn(), new Box())))).toBeInstanceOf(Box);
    expect(get(createTask(async () => createTask(() => 1)).andThen(async (n) => n + 1))).toBe(2);
    expect(() => get(createTask(async () => (await turn(), fail())))).toThrow('It failed.');
    expect(statusOf(createTask(async () => (await turn(), cancelCurrentTask())))).toBe('canceled');
  });

  test('many async bodies are in progress at once', () => {
    const [started, [gate, event]] = [makeCounter(), pending()];
    const tasks = Array.from({ length: 100 }, (_, i) =>
      createTask(async () => (raise(started), i + (await gate))),
    );
    waitUntil(() => Atomics.load(started, 0) === 100);
    event.set(1);
    expect(get(whenAll(tasks))).toEqual(tasks.map((_, i) => i + 1));
  });
});

describe('a TaskCompletionEvent', () => {
  test('feeds any number of tasks, from any thread, and the first outcome wins', () => {
    const [early, event] = pending();
    expect(get(createTask(() => event.set(1)))).toBe(true);
    expect([event.set(2), event.setException(new Error())]).toEqual([false, false]);
    expect([early, createTask(event)].map(get)).toEqual([1, 1]);
  });

  test('fails them all', () => {
    const [task, event] = pending();
    expect([event.setException(new EvalError('no')), event.set(1)]).toEqual([true, false]);
    for (const each of [task, createTask(event)]) expect(() => get(each)).toThrow('no');
  });

  test('ends a task whose token has fired as canceled', () => {
    const [task, event] = pending({ token: canceledToken() });
    expect(task.isDone()).toBe(false);
    event.set(1);
    expect(statusOf(task)).toBe('canceled');
  });
});

describe('whenAll', () => {
  test('keeps the order of its inputs, and is complete with none', () => {
    const [[first, one], [second, other]] = [pending(), pending<void>()];
    const all = whenAll([first, second, whenAll([first]), first]);
    other.set();
    expect(all.isDone()).toBe(false);
    one.set(1);
    expect([get(all), whenAll([]).isDone(), get(whenAll(new Set()))]).toEqual([
      [1, undefined, [1], 1],
      true,
      [],
    ]);
  });

  test('ends at the first failure or cancellation, and lets the rest go on', () => {
    const [slow, event] = pending();
    expect(() => get(whenAll([slow, taskFromException(new EvalError('no'))]))).toThrow('no');
    expect(statusOf(whenAll([slow, createTask(cancelCurrentTask)]))).toBe('canceled');
    event.set(1);
    expect(get(slow)).toBe(1);
  });
});

describe('whenAny', () => {
  test('takes the first success, and lets the rest go on', () => {
    const [[slow], [quick, event]] = [pending(), pending()];
    const failed = taskFromException(new EvalError('no'));
    const any = whenAny([failed, slow, quick, ended(createTask(cancelCurrentTask))]);
    expect(any.isDone()).toBe(false);
    event.set(7);
    expect([get(any), slow.isDone()]).toEqual([{ value: 7, index: 2 }, false]);
    expect(() => failed.get()).toThrow('no');
  });

  test('with no success gives an error if there is one', () => {
    const canceled = createTask(cancelCurrentTask);
    expect(() => get(whenAny([canceled, createTask(fail), canceled]))).toThrow('It failed.');
    expect(statusOf(whenAny([canceled, canceled]))).toBe('canceled');
    expect(() => whenAny([])).toThrow(InvalidOperationError);
  });

  test("passes on the winner's token", () => {
    const source = new CancellationTokenSource();
    const any = whenAny([pending()[0], taskFromResult(1, { token: source.token })]);
    source.cancel();
    expect(statusOf(any.andThen(fail))).toBe('canceled');
  });
});
