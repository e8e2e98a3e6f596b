import {
  CancellationTokenSource,
  TaskCompletionEvent,
  cancelCurrentTask,
  createTask,
  taskFromResult,
  type Task,
} from '@concrt/ppl';
import { CurrentScheduler, ImproperSchedulerReferenceError, Scheduler } from '@concrt/scheduler';
import { canceledToken, ended, fail } from '../../../test/support/tasks';
import { threadId } from '../../../test/support/threads';

const place = () => [CurrentScheduler.get().id, threadId()];

function schedulerOf(task: Task<number[]>) {
  const [scheduler, thread] = ended(task).get();
  expect(thread).not.toBe(threadId());
  return scheduler;
}

describe("a continuation's scheduler", () => {
  let scheduler: Scheduler;
  beforeAll(() => void (scheduler = Scheduler.create({ maxConcurrency: 1 })));
  afterAll(() => void scheduler.release());

  test('is the one named for the task, all down a chain', () => {
    const task = createTask(() => 1, { scheduler });
    expect(schedulerOf(task.andThen(place))).toBe(scheduler.id);
    expect(schedulerOf(task.continueWith(place))).toBe(scheduler.id);
    expect(schedulerOf(task.andThen(() => 2).continueWith(place))).toBe(scheduler.id);
    expect(schedulerOf(createTask(task).andThen(place))).toBe(scheduler.id);
    expect(schedulerOf(taskFromResult(1, { scheduler }).andThen(place))).toBe(scheduler.id);
  });

  test('is its own, if it names one', () => {
    const own = CurrentScheduler.get();
    const task = createTask(() => 1, { scheduler });
    expect(schedulerOf(task.andThen(place, { scheduler: own }))).toBe(own.id);
  });

  test('is the current one, if none was named', () => {
    const task = createTask(() => 1);
    expect(schedulerOf(scheduler.run(() => task.andThen(place)))).toBe(scheduler.id);
  });

  test('is the current one, once the named one has been released', () => {
    const brief = Scheduler.create({ maxConcurrency: 1 });
    const task = ended(createTask(() => 1, { scheduler: brief }));
    brief.release();
    expect(schedulerOf(task.andThen(place))).toBe(CurrentScheduler.get().id);
    expect(() => task.andThen(place, { scheduler: brief })).toThrow(
      ImproperSchedulerReferenceError,
    );
  });

  test('may be released while the continuation waits', () => {
    const [brief, event] = [Scheduler.create({ maxConcurrency: 1 }), new TaskCompletionEvent()];
    const next = createTask(event, { scheduler: brief }).andThen(() => 7);
    brief.release();
    event.set();
    expect(ended(next).get()).toBe(7);
  });
});

describe('a task made from a task', () => {
  test('ends as that does', () => {
    expect(ended(createTask(createTask(() => threadId()))).get()).not.toBe(threadId());
    expect(() => ended(createTask(createTask(fail))).get()).toThrow('It failed.');
    expect(ended(createTask(createTask(cancelCurrentTask))).wait()).toBe('canceled');
  });

  test('is canceled by its own token, when the other succeeds', () => {
    const event = new TaskCompletionEvent<number>();
    const inner = createTask(event);
    const outer = createTask(inner, { token: canceledToken() });
    expect(outer.isDone()).toBe(false);
    event.set(1);
    expect([ended(outer).wait(), ended(inner).get()]).toEqual(['canceled', 1]);
  });

  test("passes the other's token on to its continuations", () => {
    const source = new CancellationTokenSource();
    const inner = ended(createTask(() => 1, { token: source.token }));
    source.cancel();
    const outer = createTask(inner);
    expect([ended(outer).get(), ended(outer.andThen(() => 2)).wait()]).toEqual([1, 'canceled']);
  });
});
