import { MEET, runProgram, runScript, succeededWith } from '../../../../test/support/scripts';

const PRELUDE = `import threads from 'node:worker_threads'; import * as ppl from '@concrt/ppl'; import { everywhere } from '@concrt/ppl'; ${MEET}\n`;

const PACKAGES = {
  'node_modules/money/index.js': `
    let digits = 2;
    exports.setDigits = (count) => { digits = count; };
    Object.defineProperty(exports, 'digits', { set(count) { digits = count; } });
    let ids = 0;
    exports.nextId = () => { exports.table ??= [1]; return ++ids; };
    exports.round = (count) => { digits = count; };
    exports.options = { sign: '' };
    exports.format = (amount) => exports.options.sign + amount.toFixed(digits);
    exports.Pool = class Pool { #free = new WeakSet(); take() { return this.#free.has(this); } };`,
  'node_modules/money/package.json': '{ "name": "money" }',
};

const runModule = (code: string, files = {}, env = {}) =>
  runProgram({ 'main.mjs': PRELUDE + code, ...PACKAGES, ...files }, { env });

describe.each(['2', '4'])('at concurrency %s', (CONCRT_MAX_CONCURRENCY) => {
  const run = (code: string, files = {}) => runModule(code, files, { CONCRT_MAX_CONCURRENCY });

  test('each thread runs each set-up once, in order, also after the pool has started', () => {
    const code = `
      const runs = ppl.sharedArray(Int32Array, 64);
      const log = everywhere(() => (runs[threads.threadId]++, ['first']));
      const before = elsewhere(() => log.join());
      everywhere(() => void log.push('second'));
      await everywhere(async () => { await new Promise((done) => setTimeout(done, 20)); log.push('third'); });
      console.log(before, elsewhere(() => log.join()), await ppl.createTask(() => log.join()), Math.max(...runs));`;
    expect(run(code)).toEqual(succeededWith('first first,second,third first,second,third 1\n'));
  });

  test("the result and its members are each thread's own, which work may change", () => {
    const code = `
      const { cache, whose } = everywhere(() => {
        const id = threads.threadId;
        return { cache: new Map(), whose: () => id };
      });
      const seen = elsewhere(() => [cache.set(1, 2).get(1), whose() === threads.threadId]);
      console.log(seen.join(), elsewhere(() => cache) === cache);`;
    expect(run(code)).toEqual(succeededWith('2,true true\n'));
  });

  test("a module of the user's is loaded on each thread, with its own set-ups", () => {
    const code = `
      const { render } = await everywhere(() => import('./render.mjs'));
      console.log(elsewhere(() => render(1)), elsewhere(() => render(2)));`;
    const render = `
      import { everywhere } from '@concrt/ppl';
      import money from 'money';
      const seen = new WeakMap(), calls = everywhere(() => [0]);
      everywhere(() => { calls[0]++; money.setDigits(3); });
      await 0;
      export const render = (n) => (seen.set({}, n), money.format(n) + '/' + calls[0]);`;
    expect(run(code, { 'render.mjs': render })).toEqual(succeededWith('1.000/1 2.000/1\n'));
  });

  test.each([
    [
      'throws',
      `() => { if (!threads.isMainThread) throw new RangeError('no key'); return {}; }`,
      'no key',
    ],
    [
      'rejects',
      `async () => { if (!threads.isMainThread) throw new RangeError('no key'); return {}; }`,
      'no key',
    ],
    [
      'never settles',
      `async () => threads.isMainThread ? {} : new Promise(() => {})`,
      'its promise never settled.',
    ],
  ])(
    'a set-up that %s on a worker fails the work that needs it, and no other',
    (_, setUp, cause) => {
      const code = `
      const own = await everywhere(${setUp});
      await ppl.createTask(() => typeof own).then(console.log, (error) => console.log(error.name, error.cause.message));
      console.log(elsewhere(() => 1 + 1));`;
      expect(run(code)).toEqual(succeededWith(`CaptureError ${cause}\n2\n`));
    },
  );
});

test('on one core it runs once, and returns its result', () => {
  const code = `console.log(ppl.parallelTransform([1, 2], (n) => n * everywhere.length), everywhere(() => 7));`;
  expect(runModule(code, {}, { CONCRT_MAX_CONCURRENCY: '1' })).toEqual(
    succeededWith('[ 1, 2 ] 7\n'),
  );
});

test('a global that it defines is there for work', () => {
  const script = `
    ppl.everywhere(() => { globalThis.settings = { id: threads.threadId }; });
    console.log(elsewhere(() => settings.id === threads.threadId));`;
  expect(runScript(script)).toEqual(succeededWith('true\n'));
});

test('bad calls are named, and register nothing', () => {
  const script = `
    let total = 0;
    const calls = [
      () => ppl.everywhere(5),
      () => ppl.everywhere(() => { throw new RangeError(); }),
      () => ppl.everywhere(() => { total++; }),
      () => elsewhere(() => ppl.everywhere(() => 1)),
    ];
    for (const call of calls) try { call(); } catch (error) { console.log(error.name); }
    console.log(elsewhere(() => total));`;
  expect(runScript(script)).toEqual(
    succeededWith('TypeError\nRangeError\nCaptureWriteError\nInvalidOperationError\n0\n'),
  );
});

describe('a package that is configured', () => {
  const USE = `console.log(elsewhere(() => money.format(1)));`;

  test.each([
    [
      'in the same file',
      `money.setDigits(3);`,
      {},
      /main\.mjs:\d+ to:\n\n {4}everywhere\(\(\) => money\.setDigits\(3\)\);/,
    ],
    [
      'in another, with a BOM and CRLF',
      `import './set-up.mjs';`,
      { 'set-up.mjs': `\uFEFFimport { setDigits } from 'money';\r\nsetDigits(\r\n  3);\r\n` },
      /set-up\.mjs:2-3 to:\n\n {4}everywhere\(\(\) => setDigits\(\n {6}3\)\);\n/,
    ],
    ['by a call of any name', `money.round(3);`, {}, /everywhere\(\(\) => money\.round\(3\)\);/],
    ['by a setter', `money.digits = 3;`, {}, /everywhere\(\(\) => money\.digits = 3\);/],
    [
      'by a callback',
      `[3].forEach(money.setDigits);`,
      {},
      /everywhere\(\(\) => \[3\]\.forEach\(money\.setDigits\)\);/,
    ],
    [
      'by a helper',
      `const sign = (lib) => (lib.options.sign = '$');\nconst used = sign(money);`,
      {},
      /const used = everywhere\(\(\) => sign\(money\)\);/,
    ],
    [
      'in a function',
      `function init() { money.setDigits(3); }\ninit();`,
      {},
      /everywhere\(\(\) => money\.setDigits\(3\)\); }/,
    ],
    [
      'after its first use',
      `elsewhere(() => money.format(1));\nmoney.setDigits(3);`,
      {},
      /everywhere\(\(\) => money\.setDigits/,
    ],
  ])('on one thread is refused, with the edit: %s', (_, configure, files, edit) => {
    const { status, stdout, stderr } = runModule(
      `import money from 'money';\n${configure}\nawait ppl.createTask(() => money.format(1));`,
      files,
    );
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(edit);
  });

  test.each([
    ['everywhere', `everywhere(() => money.setDigits(3)); ${USE}`, '1.000'],
    [
      'inside the work',
      `console.log(elsewhere(() => { money.setDigits(3); return money.format(1); }));`,
      '1.000',
    ],
    [
      'by hand on each thread',
      `money.setDigits(3);
       const ready = new ppl.ThreadLocal(() => { money.setDigits(3); return money; });
       console.log(elsewhere(() => ready.value.format(1)));`,
      '1.000',
    ],
    ['by code that never ran', `if (process.env.NEVER) money.setDigits(3); ${USE}`, '1.00'],
    ['not at all, but used', `money.format(2); money.nextId(); ${USE}`, '1.00'],
  ])('is accepted: %s', (_, code, printed) => {
    expect(runModule(`import money from 'money';\n${code}`)).toEqual(succeededWith(`${printed}\n`));
  });

  test('after import() is refused too', () => {
    const code = `const money = await import('money');\nmoney.setDigits(3);\nawait ppl.createTask(() => money.format(1));`;
    expect(runModule(code).stderr).toContain('everywhere(() => money.setDigits(3));');
  });

  test('on one thread is found by CONCRT_CHECK, on two items and one core', () => {
    const code = `import money from 'money';\nmoney.setDigits(3);\nppl.parallelTransform([1, 2], (n) => money.format(n));`;
    const { stderr } = runModule(code, {}, { CONCRT_CHECK: '1', CONCRT_MAX_CONCURRENCY: '1' });
    expect(stderr).toContain('The package money was configured on this thread only');
  });
});

test('a package is loaded through the entry that was imported', () => {
  const files = {
    'node_modules/image/index.js': `module.exports = require('./class'); require('./resize')(module.exports);`,
    'node_modules/image/class.js': `module.exports = function Image() {};`,
    'node_modules/image/resize.js': `module.exports = (Image) => { Image.prototype.resize = () => {}; };`,
  };
  const code = `import image from 'image'; console.log(elsewhere(() => typeof image.prototype.resize));`;
  expect(runModule(code, files)).toEqual(succeededWith('function\n'));
});

test.each([
  [
    "a package's object",
    `import { Pool } from 'money';\nconst own = new Pool();\nconst use = () => own.take();`,
    'new Pool()',
  ],
  [
    'a memo',
    `const own = new Map();\nconst use = (n) => own.get(n) ?? own.set(n, n * n);`,
    'new Map()',
  ],
  [
    'scratch space',
    `const own = new Float64Array(3);\nfunction use(n) { own[0] = n; return own[0]; }`,
    'new Float64Array(3)',
  ],
])('the one cure for %s is its declaration inside everywhere', (_, declarations, value) => {
  const code = `${declarations}\ntry { elsewhere(() => use(2)); } catch (error) { console.log(error.message); }`;
  const { stdout } = runModule(code);
  expect(stdout).toContain(`\n    const own = everywhere(() => ${value});\n`);
  expect(stdout).toContain('wrong for a counter');
  expect(stdout).not.toMatch(/node_modules|#free|Combinable|sharedArray/);
});
