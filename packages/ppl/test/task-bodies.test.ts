import * as ppl from '@concrt/ppl';
import { ended } from '../../../test-support/tasks';

test('any thenable is unwrapped, but a completion event is a value', () => {
  const event = new ppl.TaskCompletionEvent();
  expect(ended(ppl.createTask(() => event)).get()).toBe(event);
  expect(ended(ppl.createTask(() => ({ then: (resolve) => resolve(7) }))).get()).toBe(7);
});

test('a body that only returns a promise keeps its token and its classes', () => {
  class Box {}
  const source = new ppl.CancellationTokenSource();
  const helper = async () => (
    await 0,
    source.cancel(),
    [ppl.isTaskCancellationRequested(), new Box()]
  );
  const task = ppl.createTask(() => helper(), { token: source.token });
  expect(ended(task).get()).toEqual([true, expect.any(Box)]);
});

test("an async body's token does not linger on its thread", () => {
  const source = new ppl.CancellationTokenSource();
  ended(ppl.createTask(async () => (await 0, source.cancel()), { token: source.token }));
  for (let i = 0; i < 20; i++) {
    expect(ended(ppl.createTask(() => ppl.isTaskCancellationRequested())).get()).toBe(false);
  }
});
