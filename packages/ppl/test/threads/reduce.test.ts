import { parallelReduce } from '@concrt/ppl';
import { elsewhere, makeCounter, meet, threadId } from '../../../../test/support/threads';

test('a fold that is no merge gives the serial answer on another thread', () => {
  expect(elsewhere(() => parallelReduce([1, 2, 3], 0, (sum, x) => sum + x * x))).toBe(14);
});

test('and when its slices ran on two threads', () => {
  const [barrier, caller, away] = [makeCounter(), threadId(), makeCounter()];
  const total = parallelReduce([2, 3], 0, (sum, x) => {
    if (meet(barrier) !== caller) Atomics.store(away, 0, 1);
    return sum + x * x;
  });
  expect([total, away[0]]).toEqual([13, 1]);
});
