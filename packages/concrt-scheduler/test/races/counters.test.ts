import { words } from '../../src/memory/arena';
import { allocateWords } from '../../src/memory/records';
import { count, readCounter } from '../../src/pool/statistics';

test('a counter keeps its sum past 32 bits', () => {
  const record = allocateWords(2, 0);
  let sum = 0;
  for (const amount of [1, 2 ** 31 - 2, 1, 1, 2 ** 31, 2 ** 31 - 1, 2 ** 40 + 7, 3 * 2 ** 31, 0]) {
    count(record, 0, amount);
    expect(readCounter(record, 0)).toBe((sum += amount));
  }
});

test.each([2 ** 31, 2 ** 32])('a counter that reaches %d is right before its carry', (sum) => {
  const record = allocateWords(2, 0);
  count(record, 0, sum - 1);
  words[record]++;
  expect(readCounter(record, 0)).toBe(sum);
});
