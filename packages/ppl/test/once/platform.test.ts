import {
  COMMONJS_PRELUDE,
  MEET,
  runProgram,
  runScript,
  succeededWith,
} from '../../../../test/support/scripts';

const ESM_PRELUDE = `import threads from 'node:worker_threads'; import * as ppl from '@concrt/ppl'; ${MEET}\n`;

/** How to make each value, and an expression of `value` that shows its state. */
const VALUES = [
  [`new URL('https://a:b@example.com/x?y=1#z')`, `value.href + value.searchParams.get('y')`],
  [`new URLSearchParams('a=1&a=2')`, `value.getAll('a')`],
  [`new TextEncoder()`, `value.encode('é')`],
  [
    `new TextDecoder('utf-16le', { fatal: true })`,
    `value.decode(Uint8Array.of(65, 0)) + value.fatal`,
  ],
  [`new Intl.Collator('sv', { numeric: true })`, `['ö', 'z', 'a10', 'a9'].sort(value.compare)`],
  [`new Intl.NumberFormat('de', { style: 'currency', currency: 'EUR' })`, `value.format(1234.5)`],
  [
    `new Intl.DateTimeFormat('ja', { dateStyle: 'full', timeZone: 'Asia/Tokyo' })`,
    `value.format(0)`,
  ],
  [
    `new Intl.DateTimeFormat('en-GB', { hour: 'numeric', month: 'long', timeZone: 'UTC' })`,
    `value.format(0)`,
  ],
  [`new Intl.PluralRules('en', { type: 'ordinal' })`, `value.select(2)`],
  [`new Intl.RelativeTimeFormat('fr', { numeric: 'auto' })`, `value.format(-1, 'day')`],
  [`new Intl.ListFormat('en', { type: 'disjunction' })`, `value.format(['a', 'b'])`],
  [`new Intl.Segmenter('en', { granularity: 'word' })`, `[...value.segment('a b')].length`],
  [`new Intl.Locale('en-GB-u-hc-h12')`, `value.hourCycle`],
  [`crypto.createSecretKey('secret')`, `crypto.createHmac('sha1', value).digest('hex')`],
  [
    `crypto.generateKeyPairSync('ed25519').privateKey`,
    `crypto.sign(null, Buffer.of(1), value).toString('hex')`,
  ],
  [
    `await crypto.subtle.generateKey({ name: 'HMAC', hash: 'SHA-256' }, false, ['sign'])`,
    `[value.extractable, value.usages, crypto.KeyObject.from(value).export().toString('hex')]`,
  ],
  [
    `new WebAssembly.Module(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0))`,
    `new WebAssembly.Instance(value).exports`,
  ],
  [`new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true })`, `value.buffer.byteLength`],
  [`new Blob(['abc'], { type: 'text/plain' })`, `[value.size, value.type]`],
  [`new DOMException('late', 'TimeoutError')`, `[value.name, value.message, value.code]`],
  [`fs.statSync(__filename)`, `[value.isFile(), value.size, value.mtime]`],
  [`fs.readdirSync('.', { withFileTypes: true })[0]`, `[value.isFile(), value.name]`],
  [
    `thrown(() => Buffer.alloc(1).readUInt8(5))`,
    `[value.code, value.message, value instanceof RangeError]`,
  ],
];

test("the platform's values travel, there and back", () => {
  const checks = VALUES.map(
    ([make, show]) => `{
      const [value, show] = [${make}, (value) => JSON.stringify([value.constructor.name, ${show}])];
      console.log(elsewhere(() => show(value)) === show(value), show(await ppl.createTask(() => 0).andThen(() => value).andThen((sent) => sent)) === show(value), value.constructor.name);
    }`,
  );
  const { stdout, stderr } = runScript(`
    const [crypto, fs] = [require('node:crypto'), require('node:fs')];
    const thrown = (action) => { try { action(); } catch (error) { return error; } };
    (async () => { ${checks.join('\n')} })();`);
  expect(stderr).toBe('');
  expect(stdout.trim().split('\n')).toEqual(VALUES.map(() => expect.stringMatching(/^true true/)));
});

test("one of Node's errors can be a result", () => {
  const script = `
    const error = elsewhere(() => { try { Buffer.alloc(1).readUInt8(5); } catch (error) { return error; } });
    console.log(error.code, error instanceof RangeError);`;
  expect(runScript(script)).toEqual(succeededWith('ERR_OUT_OF_RANGE true\n'));
});

test("a collator's compare sorts on any thread", () => {
  const script = `
    const { compare } = new Intl.Collator('en', { numeric: true });
    const names = Array.from({ length: 100000 }, (_, i) => 'n' + ((i * 7919) % 100000));
    ppl.parallelSort(names, compare);
    console.log(names.every((name, i) => name === 'n' + i), elsewhere(() => compare('n9', 'n10')));`;
  expect(runScript(script)).toEqual(succeededWith('true -1\n'));
});

test('code is as strict there as it is here', () => {
  const script = `
    function f(a) { a = a || 5; return arguments[0]; }
    function g(a) { 'use strict'; a = a || 5; return arguments[0]; }
    class C { static make() { return function (a) { a = 5; return arguments[0]; }; } }
    const h = C.make();
    console.log(elsewhere(() => [f(0), g(0), h(0)]).join());`;
  expect(runScript(script)).toEqual(succeededWith('5,0,0\n'));
  const module = `${ESM_PRELUDE} function f(a) { a = 5; return arguments[0]; } console.log(elsewhere(() => f(0)));`;
  expect(runProgram({ 'main.mjs': module })).toEqual(succeededWith('0\n'));
});

test('a name that is declared nowhere is a ReferenceError', () => {
  const script = `console.log(elsewhere(() => { try { return nowhere; } catch (error) { return error.name; } }));`;
  expect(runScript(script)).toEqual(succeededWith('ReferenceError\n'));
});

test.each([
  ['main.mjs', ESM_PRELUDE],
  ['main.cjs', COMMONJS_PRELUDE],
])("import() in a task resolves from the user's file: %s", (name, prelude) => {
  const files = {
    [name]: `${prelude}
      ppl.createTask(async () => {
        const url = './data.json';
        const [own, data] = [await import('./index.js'), await import(url, { with: { type: 'json' } })];
        return [own.default, data.default, threads.isMainThread].join();
      }).then(console.log);`,
    'index.js': `module.exports = 'mine';`,
    'data.json': '4',
  };
  expect(runProgram(files, { flags: ['--no-warnings'] })).toMatchObject({
    status: 0,
    stdout: 'mine,4,false\n',
  });
});

describe('a replaced built-in', () => {
  test('travels if the function names it', () => {
    const script = `
      Math.random = () => 0.25;
      globalThis.Date = class extends Date { static now() { return 5; } };
      console.log(elsewhere(() => [Math.random(), Math.max(1, 2), Date.now()]).join());`;
    expect(runScript(script)).toMatchObject({ status: 0, stdout: '0.25,2,5\n' });
  });

  test.each(['Date', 'BigInt'])('gives one warning if it does not: %s.prototype.toJSON', (type) => {
    const { status, stderr } = runScript(`
      ${type}.prototype.toJSON = () => 'mine';
      for (const n of [1, 2]) elsewhere(() => n);`);
    expect(status).toBe(0);
    expect(stderr.match(/concrt:.*/g)).toEqual([
      expect.stringMatching(/prototype\.toJSON.*everywhere/),
    ]);
  });

  test('needs no warning if everywhere replaced it', () => {
    const script = `
      ppl.everywhere(() => { BigInt.prototype.toJSON = () => 'mine'; });
      console.log(elsewhere(() => JSON.stringify(1n)));`;
    expect(runScript(script)).toEqual(succeededWith('"mine"\n'));
  });
});
