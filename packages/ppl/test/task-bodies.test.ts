import * as ppl from '@concrt/ppl';
import { ended } from '../../../test-support/tasks';

test('any thenable is unwrapped, but a completion event is a value', () => {
  const event = new ppl.TaskCompletionEvent();
  expect(ended(ppl.createTask(() => event)).get()).toBe(event);
  expect(ended(ppl.createTask(() => ({ then: (resolve) => resolve(7) }))).get()).toBe(7);
});
