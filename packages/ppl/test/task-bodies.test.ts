import * as ppl from '@concrt/ppl';
import { ended } from '../../../test/support/tasks';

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

test("an async body's changes to a Combinable survive awaits and parallel calls", () => {
  const sum = new ppl.Combinable(() => 0);
  const first = async () => {
    const local = sum.local();
    await 0;
    local.value += 1;
  };
  const second = async () => {
    await 0;
    sum.local().value += 10;
    ppl.parallelFor(0, 2, () => {});
  };
  const totalAfter = (body) => (ended(ppl.createTask(body)), sum.combine((a, b) => a + b));
  expect([first, second].map(totalAfter)).toEqual([1, 11]);
});

test('the tasks that an async body leaves in a group all run', () => {
  const [runs, group] = [ppl.sharedArray(Int32Array, 1), new ppl.TaskGroup()];
  const body = async () => {
    await 0;
    for (let i = 0; i < 2000; i++) group.run(() => Atomics.add(runs, 0, 1));
  };
  ended(ppl.createTask(body));
  expect([ended(ppl.createTask(() => group.wait())).get(), runs[0]]).toEqual(['completed', 2000]);
});

test.each<[string, () => unknown]>([
  ['loop', () => ppl.parallelFor(0, 10, () => {})],
  [
    'fork',
    () =>
      ppl.parallelInvoke(
        () => 1,
        () => 2,
      ),
  ],
  ['group', () => new ppl.TaskGroup().runAndWait(() => {})],
  ['wait', () => ppl.createTask(new ppl.TaskCompletionEvent()).get()],
])("a task's token still unwinds a %s after an await", (_, work) => {
  const source = new ppl.CancellationTokenSource();
  const body = async () => (await 0, source.cancel(), work());
  expect(ended(ppl.createTask(body, { token: source.token })).wait()).toBe('canceled');
});
