import * as scheduler from '@concrt/scheduler';
import { ConcurrencyError, sharedArray } from '@concrt/scheduler';
import { types } from 'node:util';

test('sharedArray takes a length, a list or an iterable', () => {
  const arrays = [
    sharedArray(Float64Array, 2),
    sharedArray(Uint8ClampedArray, [1, 300]),
    sharedArray(BigInt64Array, new Set([5n])),
    sharedArray(Int16Array, Float32Array.of(7)),
    sharedArray(Int8Array, 0),
  ];
  expect(arrays.map((array) => [...array])).toEqual([[0, 0], [1, 255], [5n], [7], []]);
  expect(arrays.every((array) => types.isSharedArrayBuffer(array.buffer))).toBe(true);
});

test.each([
  [Array, 3, 'TypeError', /typed array class/],
  [Int8Array, '3', 'TypeError', /a length or a list/],
  [Int8Array, {}, 'TypeError', /a length or a list/],
  [Int8Array, -1, 'RangeError', /at least 0/],
  [Int8Array, 1.5, 'RangeError', /whole number/],
  [Float64Array, 2 ** 50, 'RangeError', /no room/],
])('sharedArray(%p, %p) is refused', (type, length, name, message) => {
  expect(() => sharedArray(type as never, length as never)).toThrow(
    expect.objectContaining({ name, message: expect.stringMatching(message) }),
  );
});

test('each error class has its C++ name as its code', () => {
  const classes = Object.entries(scheduler).filter(([name]) =>
    /(?<!^Concurrency)Error$/.test(name),
  );
  expect(classes).toHaveLength(29);
  for (const [name, type] of classes) {
    const error = new (type as typeof ConcurrencyError)('why');
    const snakeCase = name.replace(/(?<!^)[A-Z]/g, '_$&').toLowerCase();
    const code = /^Scheduler(Resource|Worker)/.test(name) ? snakeCase : snakeCase.slice(0, -6);
    expect(error).toBeInstanceOf(ConcurrencyError);
    expect([error.code, String(error)]).toEqual([code, `${name}: why`]);
  }
});
