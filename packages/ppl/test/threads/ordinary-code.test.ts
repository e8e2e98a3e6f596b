import { CaptureError, CaptureWriteError, parallelForEach, parallelTransform } from '@concrt/ppl';
import { SharedCell, StaticPartitioner } from '@concrt/ppl';
import { elsewhere, makeCounter, meet, thrownBy } from '../../../../test/support/threads';

// eslint-disable-next-line @typescript-eslint/no-namespace -- the case under test
namespace Geometry {
  export const SIDES = 4;
  export const perimeter = (side: number) => SIDES * side;
}

describe('code that only reads, or changes what is its own, is not refused', () => {
  const digits = /\d+/g;
  const sticky = /a/y;
  const list = [3, 1, 2];
  const table = new Map([['a', [1]]]);
  const settings = { sort: () => 'sorted', set: (key) => key, add: (n) => n + 1 };
  class Vector {
    constructor(readonly x) {}
    add(other) {
      return new Vector(this.x + other.x);
    }
  }
  const unit = new Vector(1);
  const memo = () => {
    const seen = new Map();
    return (key) => seen.set(key, 1).size;
  };

  test.each<[() => unknown, unknown]>([
    [() => Geometry.perimeter(2) + Geometry.SIDES, 12],
    [
      () => [digits.exec('a1 b22')![0], digits.exec('a1 b22')![0], (digits.lastIndex = 0)],
      ['1', '22', 0],
    ],
    [() => ['1 2'.replace(digits, '#'), [...'1 2'.matchAll(digits)].length], ['# #', 2]],
    [() => [sticky.test('ab'), sticky.test('ab')], [true, false]],
    [
      () => [[...list].sort(), list.slice().reverse(), list.toSorted()].join(' '),
      '1,2,3 2,1,3 1,2,3',
    ],
    [() => new Map(table).set('b', [2]).size + table.get('a')!.concat(2).length, 4],
    [() => [settings.sort(), settings.set('k'), settings.add(1)], ['sorted', 'k', 2]],
    [() => unit.add(unit).x, 2],
    [() => memo()('key'), 1],
    [() => Object.assign({}, settings, { sort: 1 }).sort, 1],
    [() => ((list: number[]) => list.push(1))([]), 1],
    [() => (({ x = list.length } = {}, ...rest) => x + rest.length)(undefined, 1 as never), 4],
  ])('%p', (work, expected) => {
    expect(elsewhere(work)).toEqual(expected);
  });
});

describe("a write through a callback's argument is not lost", () => {
  const partitioner = new StaticPartitioner();

  test.each<[string, (items, body, options) => unknown]>([
    ['parallelForEach', parallelForEach],
    ['parallelTransform', parallelTransform],
  ])('in %s', (_, algorithm) => {
    const barrier = makeCounter();
    const body = (item) => {
      meet(barrier);
      item.tags.push('seen');
    };
    const items = [{ tags: [] }, { tags: [] }];
    algorithm(items, body, { partitioner });
    expect(items).toEqual([{ tags: ['seen'] }, { tags: ['seen'] }]);
  });

  test("in a built-in's callback", () => {
    const rows = [{ total: 0 }];
    const error = thrownBy(() => elsewhere(() => rows.forEach((row) => row.total++)));
    expect(error.message).toContain('rows[0].total');
  });
});

test('captured strings, keys and names stay data', () => {
  const texts = [
    '"); throw new Error("ran"); ("',
    "'); throw 1; ('",
    '`${(() => { throw 1; })()}`',
    '*/ throw 1; /*',
    '\n//# sourceURL=elsewhere\u2028throw 1',
    '__proto__',
    'constructor',
    '\ud800',
  ];
  const keyed = Object.fromEntries(texts.map((text) => [text, text]));
  const named = texts.map((value) => Object.defineProperty(() => value, 'name', { value }));
  const seen = elsewhere(() => [texts, Object.entries(keyed), named.map((fn) => [fn.name, fn()])]);
  const pairs = texts.map((text) => [text, text]);
  expect(seen).toEqual([texts, pairs, pairs]);
});

test('a copy over 4 GiB is refused before any of it is made', () => {
  const huge = new ArrayBuffer(2 ** 32);
  const error = thrownBy(() => elsewhere(() => huge.byteLength));
  expect(error).toBeInstanceOf(CaptureError);
  expect(error.message).toMatch(/over 4 GiB.*sharedArray/);
  expect(elsewhere(() => 'still works')).toBe('still works');
});

describe('the short forms for bulk data', () => {
  const long = (make) => Array.from({ length: 100 }, (_, index) => make(index));
  const withHole = long((index) => index);
  delete withHole[7];
  class Odd extends Array {
    override [Symbol.iterator](): never {
      throw new Error('The iterator ran.');
    }
  }

  test.each([
    ['integers', long((index) => (index - 50) * 2 ** 25)],
    ['integers and a -0', long((index) => (index === 9 ? -0 : index))],
    ['floats', long((index) => [NaN, Infinity, 0.1, 2 ** 53][index % 4])],
    ['a shared buffer of floats', Array.from({ length: 66_000 }, (_, index) => index / 2)],
    [
      'texts of each length',
      long((length) => ['\xff', '\u0100', '\ud800'].map((unit) => unit.repeat(length))),
    ],
    ['numbers and a string', long((index) => (index === 9 ? '9' : index))],
    ['numbers and a hole', withHole],
    ['objects of many layouts', long((index) => ({ [`key ${index % 40}`]: index, 7: null }))],
    ['inherited names', long(() => JSON.parse('{ "__proto__": 1, "toString": 2 }'))],
    ['symbol keys', long((index) => ({ index, [Symbol.for('key')]: 1n }))],
    ['edge integers', [2 ** 29, 2 ** 29 - 1, 2 ** 29 - 2, 1 - 2 ** 29, -(2 ** 29), -1, 0, -0]],
  ])('keep %s', (_, values: unknown[]) => {
    expect(elsewhere(() => values)).toStrictEqual(values);
    for (const value of values.slice(0, 8))
      expect(new SharedCell(value).value).toStrictEqual(value);
  });

  test("run no iterator of a subclass's", () => {
    const odd = Object.setPrototypeOf(long(Number), Odd.prototype);
    expect(elsewhere(() => odd[99])).toBe(99);
  });

  test.each<[string, (rows, numbers) => unknown]>([
    ['rows[3].size', (rows) => rows[3].size++],
    ['rows[3].size', (rows) => delete rows[3].size],
    ['rows[99].extra', (rows) => (rows[99].extra = undefined)],
    ['rows[0][Symbol(tag)]', (rows) => (rows[0][Symbol('tag')] = 1)],
    ['numbers', (_, numbers) => (numbers[0] = -0)],
    ['numbers', (_, numbers) => numbers.pop()],
  ])('show a write to %s', (path, change) => {
    const [rows, numbers] = [long((size) => ({ size })), long(Number)];
    expect(() => elsewhere(() => void change(rows, numbers))).toThrow(`${path}\``);
  });
});

describe('what a thread keeps from one copy to the next is never stale', () => {
  test('a large table', () => {
    const table: number[] & { note?: string } = Array.from({ length: 70_000 }, () => 0.5);
    const spoil = (numbers) => void (numbers[1] = -1);
    const look = () => elsewhere(() => [table[1], table.at(-1), table.note]);
    for (let round = 0; round < 12; round++) {
      if (round % 3 === 0) table[1] = round;
      if (round % 4 === 0) table.push(round);
      if (round === 5) table.note = 'noted';
      if (round === 7) delete table.note;
      expect(look()).toEqual([table[1], table.at(-1), table.note]);
      if (round % 2 === 0) expect(() => elsewhere(() => spoil(table))).toThrow(CaptureWriteError);
    }
  });

  test('a helper', () => {
    let factor = 1;
    const scale = (n) => n * factor;
    const twice = (n) => scale(scale(n));
    function plain() {}
    const mark = (fn) => void (fn.unit = 'spoilt');
    const look = () => elsewhere(() => [twice(1), Reflect.get(plain, 'unit')]);
    for (let round = 0; round < 12; round++) {
      if (round === 4 || round === 9) factor++;
      if (round === 10) Object.assign(plain, { unit: 'cm' });
      expect(look()).toEqual([factor ** 2, Reflect.get(plain, 'unit')]);
      if (round % 2 === 0) expect(() => elsewhere(() => mark(plain))).toThrow(CaptureWriteError);
    }
  });

  test('two closures of one text', () => {
    const make = () => () => 0;
    const [one, other] = [make(), make()];
    for (let round = 0; round < 8; round++) expect(elsewhere(() => one === other)).toBe(false);
  });
});
