import { execFile } from 'node:child_process';
import { statSync } from 'node:fs';
import { CaptureError, CaptureWriteError, capture, createTask } from '@concrt/ppl';
import { createHash } from 'node:crypto';
import { Socket } from 'node:net';
import * as path from 'node:path';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { mean } from 'simple-statistics';
import { elsewhere, thrownBy } from '../../../../test/support/threads';

export const LIMIT = 12;

enum Colour {
  Red,
  Green,
}

describe('functions', () => {
  test('of every form', () => {
    const step = 2;
    const isEven = (n) => n === 0 || isOdd(n - 1);
    const isOdd = (n) => n !== 0 && isEven(n - 1);
    function* count(to = step) {
      for (let i = 0; i < to; i++) yield i;
    }
    const shape = {
      side: 3,
      area(scale) {
        return this.side ** 2 * scale;
      },
    };
    const bound = shape.area.bind({ side: 5 }, step);
    const labelled = Object.assign(() => 1, { unit: 'cm' });
    const { sqrt } = Math;
    expect(
      elsewhere(() => [isEven(10), [...count()], shape.area(1), bound(), labelled.unit, sqrt(9)]),
    ).toEqual([true, [0, 1], 9, 50, 'cm', 3]);
  });

  test('that call themselves through a reassigned name', () => {
    function depth(n) {
      return n === 0 ? 0 : 1 + depth(n - 1);
    }
    const original = depth;
    depth = (n) => 10 * original(n);
    expect(elsewhere(() => depth(2))).toBe(depth(2));
  });

  test('inside a named function expression, which hides an outer name', () => {
    const climb = 'an outer variable';
    const height = (function climb(n) {
      return n === 0 ? 0 : 1 + elsewhere(() => climb(0));
    })(1);
    expect([height, elsewhere(() => climb)]).toEqual([1, 'an outer variable']);
  });

  test('that are returned', () => {
    const add = elsewhere(() => {
      const amount = 4;
      return (n) => n + amount;
    });
    expect(add(1)).toBe(5);
  });

  test('that use exports, enums, built-ins, packages and typeof', () => {
    const work = () => [
      LIMIT,
      Colour[Colour.Green],
      path.posix.join('a', 'b'),
      createHash('md5').update('a').digest('hex').slice(0, 4),
      mean([1, 3]),
      typeof window,
    ];
    expect(elsewhere(work)).toEqual([12, 'Green', 'a/b', '0cc1', 2, 'undefined']);
  });

  test('take only the properties they read', () => {
    const app = { socket: new Socket(), settings: { size: 4, timer: new WeakMap() } };
    expect(elsewhere(() => app.settings.size)).toBe(4);
  });

  test('see one object when one reads part of it and another all', () => {
    const point = new (class Point {
      x = 1;
      y = 2;
    })();
    const describe = () => `${point.constructor.name} ${JSON.stringify(point)}`;
    expect(elsewhere(() => [point.y, describe()])).toEqual([2, 'Point {"x":1,"y":2}']);
  });
});

describe('classes', () => {
  let made = 0;
  class Shape {
    static readonly unit = `unit ${++made}`;
    constructor(readonly name) {}
    describe() {
      return `${this.name} in ${Shape.unit}`;
    }
  }
  class Square extends Shape {
    side = 2;
    static of = (side) => Object.assign(new Square('square'), { side });
    get area() {
      return this.side ** 2;
    }
    override describe() {
      return `${super.describe()} of ${this.area}`;
    }
    *[Symbol.iterator]() {
      yield this.side;
    }
  }

  test('keep their methods, statics and superclass', () => {
    const square = Square.of(3);
    expect(elsewhere(() => [square.describe(), [...square], square instanceof Shape])).toEqual([
      'square in unit 1 of 9',
      [3],
      true,
    ]);
  });

  test("give results of the caller's own class, over two hops", () => {
    const [square, wasOwnThere] = elsewhere(() => {
      const inner = elsewhere(() => Square.of(5));
      return [inner, inner instanceof Square] as const;
    });
    expect(Object.getPrototypeOf(square)).toBe(Square.prototype);
    expect([square.area, wasOwnThere]).toEqual([25, true]);
  });

  test('written as functions', () => {
    function Old(value) {
      this.value = value;
    }
    Old.prototype.twice = function () {
      return 2 * this.value;
    };
    const [twice, made] = elsewhere(() => [new Old(4).twice(), new Old(1)]);
    expect([twice, made instanceof Old]).toEqual([8, true]);
  });
});

describe('what cannot travel is refused by name', () => {
  test.each<[unknown, RegExp]>([
    [new Socket(), /is a Socket/],
    [Promise.resolve(), /is a promise/],
    [new WeakMap(), /is a WeakMap/],
    [new WeakRef({}), /is a WeakRef/],
    [new Proxy({}, {}), /is a Proxy/],
    [new Set().values(), /is an iterator/],
  ])('%#: %p', (socket, reason) => {
    const db = { socket };
    const lookup = () => String(db.socket);
    const error = thrownBy(() => elsewhere(() => lookup()));
    expect(error).toBeInstanceOf(CaptureError);
    expect(error.message).toContain('task > work > lookup > db.socket');
    expect(error.message).toMatch(reason);
    expect(elsewhere(() => 'still works')).toBe('still works');
  });

  test('in a result too', () => {
    expect(() => elsewhere(() => ({ cache: new WeakSet() }))).toThrow(/result\[1]\.cache/);
  });
});

describe('a hidden write is caught where the copy is', () => {
  let total = 0;
  const list = [3, 1, 2];
  const table = new Map([['a', 1]]);
  const bytes = new Uint8Array(4);
  const date = new Date(0);
  class Counter {
    static made = 0;
    count = 0;
    bump() {
      this.count++;
    }
  }
  const counter = new Counter();
  const change = (target, edit) => edit(target);

  test.each<[string, () => unknown]>([
    ['total', () => total++],
    ['list', () => change(list, (alias) => alias.sort())],
    ['list.extra', () => change(list, (alias) => (alias.extra = 1))],
    ['table', () => change(table, (alias) => alias.set('a', 2))],
    ['bytes', () => change(bytes, (alias) => (alias[3] = 1))],
    ['date', () => change(date, (alias) => alias.setFullYear(2000))],
    ['counter.count', () => counter.bump()],
    ['counter.count', () => change(counter, (alias) => delete alias.count)],
    ['Counter.made', () => Counter.made++],
    [
      'total',
      () => {
        try {
          total = 1;
        } catch {
          return 'swallowed';
        }
      },
    ],
  ])('%s: %p', (name, work) => {
    const error = thrownBy(() => elsewhere(work));
    expect(error).toBeInstanceOf(CaptureWriteError);
    expect(error.message).toContain(`task > work > ${name}\``);
    expect([total, list[0], counter.count]).toEqual([0, 3, 0]);
  });
});

describe('capture', () => {
  test('reads its list anew each time', () => {
    let factor = 2;
    const work = capture(
      () => [factor, LIMIT, mean],
      () => mean([factor, LIMIT]),
    );
    expect(elsewhere(work)).toBe(7);
    factor = 4;
    expect(elsewhere(work)).toBe(8);
  });

  test('names what the list leaves out', () => {
    const [listed, forgotten, pair] = [1, 2, { a: 1, b: 2 }];
    const withoutName = capture(
      () => [listed],
      () => listed + forgotten,
    );
    const withoutProperty = capture(
      () => [pair.a],
      () => pair.a + pair.b,
    );
    expect(() => elsewhere(withoutName)).toThrow(/`forgotten`. Add it to the capture list/);
    expect(() => elsewhere(withoutProperty)).toThrow(/`pair.b`. Add it to the capture list/);
  });

  test('refuses a list that is not of names', () => {
    expect(() => capture(() => [1 + 1], Number)).toThrow(/array of plain names/);
    expect(() => capture([] as never, Number)).toThrow(TypeError);
  });
});

test("Vitest's proxy for a CommonJS module is looked through", () => {
  const __vite_ssr_import_1__ = new Proxy({}, { get: (_, key) => key === 'default' && { mean } });
  expect(elsewhere(() => __vite_ssr_import_1__['default'].mean([2, 4]))).toBe(3);
});

test("jest's require can be called on a worker", () => {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the case under test
  expect(elsewhere(() => require('node:worker_threads').isMainThread)).toBe(false);
});

test("a built-in's own promisified form can be awaited in a task", () => {
  const run = promisify(execFile);
  const task = createTask(async () => (await run(process.execPath, ['-p', '6 * 7'])).stdout);
  expect(task.get()).toBe('42\n');
});

test("reading a file's times is no write to its stats", () => {
  const stats = statSync(__filename);
  expect(createTask(() => stats.mtime.getTime()).get()).toBe(Math.round(stats.mtimeMs));
});

test('a promisified function can be awaited in a task', () => {
  const half = promisify((n: number, done) => done(null, n / 2));
  const [compress, expand] = [promisify(gzip), promisify(gunzip)];
  const task = createTask(async () => [await half(6), String(await expand(await compress('a')))]);
  expect(task.get()).toEqual([3, 'a']);
});
