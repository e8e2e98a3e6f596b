import { runInNewContext } from 'node:vm';
import { transformSync } from 'esbuild';
import { parseUnit } from '../../dist/syntax/unit';
import { findCollisions } from '../../dist/transform/collisions';
import { compile } from '../../dist/transform/compile';

const compiled = (text: string, file = '/app/main.js') => compile(parseUnit(file, text)!, { file });
const outputOf = (text: string, file?: string) => compiled(text, file)?.toString() ?? text;

/** Hooks that do what the library's do to a program: they give back their first argument. */
function runWithHooks(text: string) {
  const lists: unknown[][] = [];
  const note = (value: unknown, list: () => unknown[]) => (lists.push(list()), value);
  const same = (value: unknown) => value;
  const hooks = { $concrtHookFunction: note, $concrtHookClass: note, $concrtHookObject: same };
  return { result: runInNewContext(text, hooks), lists };
}

describe('a program means the same, with the library or without', () => {
  test.each([
    ['a variable', 'const f = () => 1; const keep = [f]; f.name'],
    ['an assignment', 'let f; f ??= function () {}; f.name'],
    ['a property', 'const o = { "a b": () => 1, 3: () => 2 }; o["a b"].name + o[3].name'],
    ['a computed key', 'const k = "x"; ({ [k]: () => 1 }).x.name'],
    ['a prototype', 'typeof Object.getPrototypeOf({ __proto__: () => 1 })'],
    ['a default', '(({ f = () => 1 }) => f.name)({})'],
    ['a private field', 'new (class { #f = () => 1; n = this.#f.name })().n'],
    ['an anonymous class', 'const C = class { static x = 1 }; C.name + Reflect.ownKeys(C)'],
    ['a member', 'const o = {}; o.f = () => 1; o.f.name'],
    ['a constructor', 'new function () { this.a = 2; }().a'],
    ['no semicolons', 'const o = { m() { return this } }\nlet r = o\no.m.bind(5)()\nr === o'],
    ['a bind under if', 'let r = 0; const f = () => r++; if (r) f.bind(0)(); r'],
    ['an optional bind', 'const o = null; String(o?.f.bind(1))'],
    ["another object's bind", '({ port: 1, bind(n) { return this.port + n } }).bind(2)'],
    [
      'a directive',
      'function f() { "use strict"; function g() {} return [g] && this } String(f())',
    ],
    ['a repeated declaration', 'function f() { return 1 } function f() { return 2 } [f][0]()'],
    ['a switch', 'switch (1) { case 1: function f() { return 3 } [f][0]() }'],
    ['a hidden global', 'const f = (Object) => [() => Object]; f(4)[0]()'],
    ['a setter alone', 'class C { set #a(v) {} static n() { return 5 } } C.n()'],
    ['a generator', 'function* g() { return yield () => 1 } g().next().value()'],
  ])('%s', (_, text) => {
    const expected = runInNewContext(text);
    expect(runWithHooks(outputOf(text)).result).toBe(expected);
    expect(runInNewContext(outputOf(text))).toBe(expected);
  });
});

test('no line moves, and each site is where its function now begins', () => {
  const text =
    'function a() {} const b = [a, () => a, x => () => x];\r\n\tb.push(class {}, () => b);';
  const lines = outputOf(text).split('\r\n');
  const starts = runWithHooks(outputOf(text)).lists.map(([site]) => {
    const [, line, column] = String(site).split(':').map(Number);
    return lines[line].slice(column, column + 7);
  });
  expect(lines).toHaveLength(2);
  expect(starts).toEqual(['functio', '() => a', 'x => (g', 'class {', '() => b']);
});

test('a function that can only be called where it is made gets no list', () => {
  const text = `function total(xs) { const twice = (x) => 2 * x; return xs.map((x) => twice(x)); }
    setTimeout(() => total([1]), 0);`;
  expect(compiled(text)).toBeUndefined();
});

test('a helper gets one if a function that may move calls it', () => {
  const text = 'const k = 2; const twice = (x) => k * x; globalThis.work = () => twice(1);';
  const readers = runWithHooks(outputOf(text)).lists.map((list) => String(list.slice(2)));
  expect(readers).toEqual(['()=>k', '()=>twice']);
});

test('a list names no type, so that TypeScript still drops its import', () => {
  const text = `import { Shape, type Size, area } from './shapes';
    enum Unit { cm }
    export abstract class Box<T extends Shape> implements Shape {
      declare size: Size;
      abstract grow(by: Size): void;
      constructor(private readonly shape: T) {}
      measure(this: Box<T>) { return area<Shape>(this.shape as Shape)! + Unit.cm; }
    }
    export function twice(n: number): number;
    export function twice(n: Size) { return 2 * <number>n; }`;
  const output = outputOf(text, '/app/box.ts');
  expect(output.match(/\(\)=>\w+/g)!.sort()).toEqual(['()=>Box', '()=>Unit', '()=>area']);
  expect(transformSync(output, { loader: 'ts' }).code).toContain('import { area } from');
});

describe('a write that must collide', () => {
  const collisionsIn = (text: string) =>
    findCollisions(parseUnit('/app/main.js', text)!, '/app/main.js');
  const LOOP = '(0, 9, (i) => {\n sum += i; });';

  test.each([
    ["import { parallelFor } from '@concrt/ppl';", 'parallelFor'],
    ["import { parallelFor as loop } from 'concrt/ppl';", 'loop'],
    ["import * as ppl from '@concrt/ppl';", "ppl['parallelFor']"],
    ["import ppl from '@concrt/ppl'; const { parallelForAsync: loop } = ppl;", 'loop'],
    ["const { parallelFor } = await import('@concrt/ppl');", 'parallelFor'],
    ["const loop = require('@concrt/ppl').parallelFor;", 'loop'],
    ["const ppl_1 = __importStar(require('@concrt/ppl'));", '(0, ppl_1.parallelFor)'],
  ])('is found after %s', (head, callee) => {
    expect(collisionsIn(`${head} let sum = 0;\n${callee}${LOOP}`)).toEqual([
      {
        message: expect.stringMatching(/`sum` \(\/app\/main.js:3\).*Combinable/),
        mayBeExpected: false,
      },
    ]);
  });

  const withLoop = (declared: string, body: string) =>
    collisionsIn(`import { parallelFor, sharedArray } from '@concrt/ppl';
      ${declared}; function body(i) { ${body} } parallelFor(0, 9, body);`);

  test.each([
    ['const list = []', 'list.push(i)', '`list`'],
    ['const seen = new Set()', 'seen.add(i)', '`seen`'],
    ['const stats = { count: 0 }', 'stats.count++', '`stats.count`'],
  ])('includes %s; %s', (declared, body, path) => {
    expect(withLoop(declared, body).map(({ message }) => message)).toEqual([
      expect.stringContaining(path),
    ]);
  });

  test.each([
    ['const out = []', 'out[i] = i'],
    ['const found = []', 'if (i === 3) found[0] = i'],
    ['const out = sharedArray(Int32Array, 1)', 'out[0] = i'],
    ['const sink = { set last(v) {} }', 'sink.last = i'],
    ['let list = []; list = vector()', 'list.push(i)'],
    ['let sum = 0', 'let sum = 0; sum += i'],
  ])('does not include %s; %s', (declared, body) => expect(withLoop(declared, body)).toEqual([]));

  test("is found in a chain's function, and not in an array's after it", () => {
    const head = "import { parallel } from '@concrt/ppl'; let sum = 0;";
    const chain = 'parallel.range(0, 9).map((i) => i)';
    expect(collisionsIn(`${head} ${chain}.forEach((i) => (sum += i));`)).toHaveLength(1);
    expect(collisionsIn(`${head} ${chain}.toArray().forEach((i) => (sum += i));`)).toEqual([]);
  });

  test("is not looked for in another's function of the same name", () => {
    expect(
      collisionsIn(`import { parallelFor } from 'other'; let sum; parallelFor${LOOP}`),
    ).toEqual([]);
  });

  test('may be expected inside try', () => {
    const text = `import { parallelFor } from '@concrt/ppl'; let sum; try { parallelFor${LOOP} } catch {}`;
    expect(collisionsIn(text)).toMatchObject([{ mayBeExpected: true }]);
  });
});
