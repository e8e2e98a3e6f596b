import { CancellationTokenSource, TaskCompletionEvent, createTask } from '@concrt/ppl';
import { taskFromResult, whenAll, whenAny } from '@concrt/ppl';
import { canceledToken, ended, fail } from '../../../test/support/tasks';

test('whenAll and whenAny are canceled by a token of their own', () => {
  const [tasks, token] = [[taskFromResult(1)], canceledToken()];
  expect(whenAll(tasks, { token }).wait()).toBe('canceled');
  expect(whenAny(tasks, { token }).wait()).toBe('canceled');
});

test("whenAll follows every input's token, an inherited one too", () => {
  const [source, event] = [new CancellationTokenSource(), new TaskCompletionEvent()];
  const inheritor = createTask(event, { token: source.token }).andThen(() => 1);
  const all = whenAll([
    inheritor,
    taskFromResult(2, { token: new CancellationTokenSource().token }),
  ]);
  event.set();
  expect(ended(all).get()).toEqual([1, 2]);
  source.cancel();
  expect(ended(all.andThen(fail)).wait()).toBe('canceled');
  expect(whenAll([inheritor]).wait()).toBe('canceled');
});

test('whenAny prefers a winner whose token has not fired', () => {
  const stale = taskFromResult(1, { token: canceledToken() });
  expect(whenAny([stale, taskFromResult(2)]).get()).toEqual({ value: 2, index: 1 });
  const alone = whenAny([stale]);
  expect(alone.get()).toEqual({ value: 1, index: 0 });
  expect(ended(alone.andThen(fail)).wait()).toBe('canceled');
});
