import { COMMONJS_PRELUDE, succeededWith } from '../../../../test/support/scripts';
import { runCompiled, runDenied } from '../support';

const script = (code: string) => ({ 'main.cjs': `${COMMONJS_PRELUDE}\n${code}` });

describe('with no inspector, another thread gets', () => {
  test.each([
    [
      'the present value of a variable',
      'let n = 1; const f = () => n; elsewhere(f); n = 2; work = f;',
      '2',
    ],
    ['a variable that hides a global', 'const escape = 7; work = () => escape;', '7'],
    ['no error for a constant that is not reached', 'work = () => (Math.PI > 3 ? 1 : late);', '1'],
    [
      'a ReferenceError for an undeclared name',
      'work = () => { try { return nowhere; } catch (error) { return error.name; } };',
      'ReferenceError',
    ],
    ['sloppy code', 'work = () => (function (a) { a = 5; return arguments[0]; })(0);', '5'],
    [
      'a static method without its class',
      'const k = 3; class C { static f() { return k; } } const { f } = C; work = () => f();',
      '3',
    ],
    [
      "a method of a worker's copy of a class",
      'const k = 3; class C { f() { return k; } } work = () => elsewhere(C.prototype.f.bind(new C()));',
      '3',
    ],
    [
      "a collator's compare",
      'const { compare } = new Intl.Collator("sv"); work = () => ["ä", "z"].sort(compare).join();',
      'z,ä',
    ],
    [
      'a replaced built-in, two threads on',
      'Math.random = () => 4; work = () => elsewhere(() => Math.random());',
      '4',
    ],
    [
      'only the part of an object that an inner function reads',
      'const app = { size: 6, socket: new WeakMap() }; work = () => [() => app.size][0]();',
      '6',
    ],
  ])('%s', (_, code, printed) => {
    const files = script(`let work; ${code} console.log(String(elsewhere(work))); const late = 0;`);
    expect(runDenied(files, { CONCRT_MAX_CONCURRENCY: '4' })).toEqual(
      succeededWith(`${printed}\n`),
    );
  });
});

test('a promisified function needs no inspector', () => {
  const code = `const half = require('node:util').promisify((n, done) => done(null, n / 2));
    ppl.createTask(async () => [await half(8), threads.isMainThread]).then(console.log);`;
  expect(runDenied(script(code))).toEqual(succeededWith('[ 4, false ]\n'));
});

test('a function that the compiler never saw goes by the inspector, or is refused by name', () => {
  const files = script(
    `const add = eval('(k) => (n) => n + k')(2); console.log(elsewhere(() => add(1)));`,
  );
  expect(runCompiled(files)).toEqual(succeededWith('3\n'));
  expect(runDenied(files).stderr).toMatch(
    /CaptureError: Cannot move .*add .*no list for `k`.*\s[^]*everywhere/,
  );
});

test("with no inspector to show a package's variables, a call that plainly configures it is enough", () => {
  const files = {
    'main.mjs': `import { parallelTransform } from '@concrt/ppl';
      import { format, setLocale } from 'settings';
      setLocale('de');
      console.log(parallelTransform([1, 2], (n) => format(n)));`,
    'node_modules/settings/index.js': `let locale = 'en';
      exports.setLocale = (name) => void (locale = name);
      exports.format = (n) => n + locale;`,
  };
  const { status, stderr } = runDenied(files, { CONCRT_CHECK: '1' });
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining("everywhere(() => setLocale('de'))"),
  ]);
});

test("a set-up is known in a compiler's CommonJS output", () => {
  const files = (late: string) => ({
    'main.cjs': `const ppl_1 = require('@concrt/ppl');
      const settings_1 = require('settings');
      (0, ppl_1.everywhere)(() => settings_1.setLocale('de'));
      const formatter = (0, ppl_1.everywhere)(() => new settings_1.Formatter());
      ${late}
      console.log(ppl_1.parallelTransform([1, 2], (n) => formatter.format(n) + settings_1.locale()).join());`,
    'node_modules/settings/index.js': `let locale = 'en';
      exports.setLocale = (name) => void (locale = name);
      exports.locale = () => locale;
      exports.Formatter = class { unit = ''; setUnit(unit) { this.unit = unit; } format(n) { return n + this.unit; } };`,
  });
  expect(runDenied(files(''), { CONCRT_CHECK: '1' })).toEqual(succeededWith('1de,2de\n'));
  expect(runDenied(files("formatter.setUnit('m');"), { CONCRT_CHECK: '1' }).stderr).toMatch(
    /`formatter`, of the package settings, was configured on this thread only/,
  );
});

test('only the files that work may use are compiled', () => {
  const helper = (name: string) => `export const ${name} = () => [() => 1];`;
  const files = {
    'main.mjs': `import { parallelInvoke } from './barrel.mjs';
      import { used } from './used.mjs';
      import { other } from './other.mjs';
      parallelInvoke(() => used().length, () => 0);
      console.log([used, other].map((fn) => String(fn).includes('concrt')).join());`,
    'barrel.mjs': "export * from '@concrt/ppl';",
    'used.mjs': helper('used'),
    'other.mjs': helper('other'),
  };
  expect(runCompiled(files)).toEqual(succeededWith('true,false\n'));
});

test('a program that has nothing to do with the library does not load it', () => {
  const code =
    "console.log(Object.keys(require.cache).some((file) => file.includes('scheduler')));";
  expect(runCompiled({ 'main.cjs': code })).toEqual(succeededWith('false\n'));
});

test('a write that must collide is reported on loading, through a re-export', () => {
  const files = {
    'main.mjs': `import { each } from './barrel.mjs';
      export function neverCalled(items) {
        const found = [];
        each(items, (item) => found.push(item));
      }`,
    'barrel.mjs': "export { parallelForEach as each } from '@concrt/ppl';",
  };
  expect(runCompiled(files)).toEqual({
    status: 0,
    stdout: '',
    stderr: expect.stringMatching(/^concrt: A work function writes to `found` \(.*main.mjs:4\)/),
  });
});

test("a syntax error is Node's own", () => {
  const { stderr } = runCompiled({ 'main.mjs': "import '@concrt/ppl';\nconst = 1;" });
  expect(stderr).toMatch(/main.mjs:2\n[^]*SyntaxError/);
});

test('with source maps on, columns are those of the source, here and on a worker', () => {
  const line = 'const fail = [() => 0, () => { throw new Error(); }][1];';
  const code = `${line}
    for (const run of [fail, () => elsewhere(fail)])
      try { run(); } catch ({ stack }) { console.log(/:(\\d+)\\)?$/m.exec(stack.split('\\n')[1])[1]); }`;
  const column = line.indexOf('new Error') + 1;
  expect(runCompiled(script(code), '--enable-source-maps')).toEqual(
    succeededWith(`${column}\n${column}\n`),
  );
});

test('a set-up in a module that everywhere loads runs once on each thread', () => {
  const files = {
    'main.mjs': `import { createTask, everywhere } from '@concrt/ppl';
      const { count } = await everywhere(() => import('./counted.mjs'));
      console.log(count(), await createTask(async () => count()));`,
    'counted.mjs': `import { everywhere } from '@concrt/ppl';
      everywhere(() => { const add = [() => (globalThis.runs = (globalThis.runs ?? 0) + 1)]; add[0](); });
      export const count = () => globalThis.runs;`,
  };
  expect(runDenied(files)).toEqual(succeededWith('1 1\n'));
});

test("a folder of the user's that is named as one of the library's is compiled", () => {
  const code = `${COMMONJS_PRELUDE}\nconst n = 4; console.log(elsewhere(() => n));`;
  expect(runDenied({ 'compiler/dist/main.cjs': code })).toEqual(succeededWith('4\n'));
});
