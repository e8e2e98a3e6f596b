import { SharedCell, sharedArray } from '@concrt/ppl';
import { inspect, types } from 'node:util';
import { elsewhere, thrownBy } from '../../../../test/support/threads';

const shown = (value) =>
  inspect(value, { showHidden: true, depth: 9, maxArrayLength: null, maxStringLength: null });

const holey = Object.assign([1], { 5: undefined, 9: 2, length: 12 });

test.each<[string, unknown]>([
  ['numbers', [0, -0, 1.5, NaN, -Infinity, 2 ** 31, -(2 ** 31), 2 ** 53, 5e-324]],
  ['other primitives', [undefined, null, true, false, 0n, -(10n ** 30n)]],
  ['strings', ['', 'a', 'naïve 😀', '\ud800', '\0', `${'long '.repeat(99)}\udfff`]],
  ['boxed primitives', [Object(1), Object('ab'), Object(false), Object(3n)]],
  ['holes', holey],
  ['named keys on arrays', [3, 1000].map((n) => Object.assign(Array(n).fill(1), { unit: 'm' }))],
  ['odd keys', JSON.parse('{"__proto__": 1, "constructor": 2, "": 3, "7": 4, "toString": 5}')],
  ['no prototype', Object.assign(Object.create(null), { a: 1 })],
  ['hidden properties', Object.defineProperty({}, 'hidden', { value: 1 })],
  [
    'collections',
    new Map<unknown, unknown>([
      [{ k: 1 }, new Set([[1, 2], NaN])],
      [[3], [4]],
    ]),
  ],
  ['dates', [new Date(1e12), new Date(NaN)]],
  ['patterns', Object.assign(/a\/(?<b>b)/giu, { lastIndex: 2 })],
  ['typed arrays', [Float32Array.of(1.5, -0), BigInt64Array.of(-1n), new Uint8Array(0)]],
  [
    'views',
    [new Int16Array(Int16Array.of(1, 2, 3, 4).buffer, 2, 2), new DataView(new ArrayBuffer(3), 1)],
  ],
  ['Buffers', Buffer.alloc(5, 'abc')],
])('%s go out and come back exactly', (_, value) => {
  // A capture would come back as the original, and a cell holds a copy.
  const cell = new SharedCell<unknown>(0);
  const [seenThere, same] = elsewhere(() => ((cell.value = value), [shown(value), value]));
  expect(seenThere).toBe(shown(value));
  expect(shown(cell.value)).toBe(shown(value));
  expect([same === value, cell.value === value]).toEqual([true, false]);
});

test('symbols keep their identity', () => {
  const symbols = [Symbol('own'), Symbol(), Symbol.for('registered'), Symbol.iterator];
  const keyed = { [symbols[0]]: 'found' };
  const [copies, found] = elsewhere(() => [symbols, keyed[symbols[0]]] as const);
  copies.forEach((copy, index) => expect(copy).toBe(symbols[index]));
  expect(found).toBe('found');
});

test('cycles and identity hold within a copy', () => {
  const node: Record<string, unknown> = {};
  const index = new Map([[node, node]]);
  Object.assign(node, { self: node, index });
  const [isLinked, copy] = elsewhere(() => [index.get(node) === node.self, node] as const);
  expect(isLinked).toBe(true);
  expect(copy.self).toBe(copy);
});

test('a frozen object stays frozen', () => {
  const frozen = Object.freeze({ list: Object.freeze([1]) });
  expect(elsewhere(() => [frozen, frozen.list].map(Object.isFrozen))).toEqual([true, true]);
});

test('a chain of 100,000 links and an array of 8 MB travel', () => {
  let chain: { next: unknown } | null = null;
  for (let i = 0; i < 100_000; i++) chain = { next: chain };
  const large = Float64Array.from({ length: 1e6 }, (_, i) => i);
  const [links, copy] = elsewhere(() => {
    let count = 0;
    for (let link = chain; link; link = link.next as typeof chain) count++;
    return [count, large] as const;
  });
  expect([links, copy[999_999]]).toEqual([100_000, 999_999]);
});

test('shared memory is shared, in both directions', () => {
  const mine = sharedArray(Int32Array, [1, 2, 3, 4]);
  const [tail, view] = [mine.subarray(2), new DataView(mine.buffer)];
  const [sameBuffer, theirs] = elsewhere(() => {
    tail[0] = 30;
    view.setInt8(0, 10);
    return [mine.buffer, sharedArray(Float64Array, [0.5])] as const;
  });
  expect([...mine]).toEqual([10, 2, 30, 4]);
  expect(sameBuffer).toBe(mine.buffer);
  elsewhere(() => (theirs[0] *= 3));
  expect([theirs[0], types.isSharedArrayBuffer(theirs.buffer)]).toEqual([1.5, true]);
});

test('capturing runs no getter, and the getter works on the other side', () => {
  const calls = sharedArray(Int32Array, 1);
  const lazy = {
    base: 20,
    get answer() {
      return this.base + ++calls[0];
    },
  };
  expect(elsewhere(() => Object.keys(lazy))).toEqual(['base', 'answer']);
  expect(calls[0]).toBe(0);
  expect(elsewhere(() => lazy.answer)).toBe(21);
});

describe('errors', () => {
  class QuotaError extends RangeError {
    constructor(readonly limit) {
      super('over quota', { cause: new TypeError('root') });
    }
  }

  test('keep their class, fields, cause and stack', () => {
    const error = thrownBy(() =>
      elsewhere(() => {
        throw new QuotaError({ bytes: 9 });
      }),
    );
    expect(error).toBeInstanceOf(QuotaError);
    expect(error.cause).toBeInstanceOf(TypeError);
    expect(error).toMatchObject({ message: 'over quota', limit: { bytes: 9 } });
    expect(error.stack).toContain('values.test.ts:');
  });

  test('arrive even when a part of them cannot', () => {
    const error = thrownBy(() =>
      elsewhere(() => {
        throw Object.assign(new QuotaError(3), { pending: Promise.resolve() });
      }),
    );
    expect(error).toBeInstanceOf(QuotaError);
    expect([error.limit, 'pending' in error]).toEqual([3, false]);
  });

  test("of Node's own keep their code and message", () => {
    expect(thrownBy(() => elsewhere(() => Buffer.alloc(-1)))).toMatchObject({
      code: expect.stringMatching(/^ERR_/),
      message: expect.stringContaining('-1'),
    });
    expect(thrownBy(() => elsewhere(() => atob('*')))).toMatchObject({
      name: 'InvalidCharacterError',
    });
  });
});

test('an array with a gap of billions travels at once', () => {
  const sparse = Object.assign([1], { 4e9: 2 });
  const copy = elsewhere(() => sparse);
  expect([copy.length, Object.entries(copy)]).toEqual([4e9 + 1, Object.entries(sparse)]);
});
