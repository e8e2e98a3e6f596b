import {
  COMMONJS_PRELUDE,
  MEET,
  runProgram,
  runScript,
  succeededWith,
} from '../../../../test/support/scripts';

describe.each(['2', '4'])('a cold pool of %s', (CONCRT_MAX_CONCURRENCY) => {
  test.each([
    'ppl.parallelInvoke(() => arrive(0), () => arrive(1));',
    'ppl.parallelFor(0, 2, arrive);',
    'const group = new ppl.TaskGroup(); group.run(() => arrive(0)); arrive(1); group.wait();',
  ])('lets two tasks meet, and the script exit: %s', (start) => {
    const script = `
      const [barrier, ids] = [1, 2].map((length) => ppl.sharedArray(Int32Array, length));
      const arrive = (index) => { ids[index] = meet(barrier); };
      ${start}
      console.log(new Set(ids).size);`;
    expect(runScript(script, { env: { CONCRT_MAX_CONCURRENCY } })).toEqual(succeededWith('2\n'));
  });
});

const PACKAGES = {
  'node_modules/common/index.js': `
    const state = new WeakMap();
    exports.where = () => (state.has(exports), require('node:worker_threads').threadId);`,
  'node_modules/modern/package.json': '{ "type": "module", "exports": "./index.js" }',
  'node_modules/modern/index.js': `
    const state = new WeakMap();
    export default function twice(n) { state.has(twice); return 2 * n; }`,
};

test('ESM: imports work, and no module of the user runs twice', () => {
  const main = `
    import * as threads from 'node:worker_threads';
    import { basename } from 'node:path';
    import * as ppl from '@concrt/ppl';
    import { parallelFor, sharedArray } from '@concrt/ppl';
    import { where } from 'common';
    import twice from 'modern';
    import { scale } from './helper.mjs';
    import * as helper from './helper.mjs';
    ${MEET}
    console.log('main ran');
    console.log(elsewhere(() => {
      const out = sharedArray(Int32Array, 3);
      parallelFor(0, 3, (i) => { out[i] = scale(twice(i)) + helper.FACTOR; });
      return [out.join(), basename('/a/b'), where() === threads.threadId].join(' ');
    }));`;
  const helper = `
    console.log('helper ran');
    export const FACTOR = 10;
    export const scale = (n) => n * FACTOR;`;
  expect(runProgram({ 'main.mjs': main, 'helper.mjs': helper, ...PACKAGES })).toEqual(
    succeededWith('helper ran\nmain ran\n10,30,50 b true\n'),
  );
});

test('CommonJS: requires work, and no module of the user runs twice', () => {
  const main = `${COMMONJS_PRELUDE}
    const common = require('common');
    const helper = require('./helper.cjs');
    console.log(elsewhere(() => [helper.scale(010), common.where() === threads.threadId].join(' ')));`;
  const helper = `
    console.log('helper ran');
    exports.FACTOR = 10;
    exports.scale = (n) => n * exports.FACTOR;
    exports.unused = new WeakMap();`;
  expect(runProgram({ 'main.cjs': main, 'helper.cjs': helper, ...PACKAGES })).toEqual(
    succeededWith('helper ran\n80 true\n'),
  );
});

test('import and require reach one scheduler', () => {
  const main = `
    import { createRequire } from 'node:module';
    import { CaptureError } from '@concrt/scheduler';
    import { TaskGroup } from '@concrt/ppl';
    const required = createRequire(import.meta.url)('@concrt/ppl');
    const group = new TaskGroup();
    const status = group.runAndWait(() => required.parallelFor(0, 1e15, () => group.cancel()));
    console.log(status, required.CaptureError === CaptureError);`;
  expect(runProgram({ 'main.mjs': main })).toEqual(succeededWith('canceled true\n'));
});

test("an error's stack names the line that threw", () => {
  const main = `const { elsewhere } = require('./support.cjs');
    try {
      elsewhere(() => {
        throw new Error('line 4');
      });
    } catch (error) { console.log(error.stack.split('\\n')[1]); }`;
  const support = `${COMMONJS_PRELUDE}; exports.elsewhere = elsewhere;`;
  expect(runProgram({ 'main.cjs': main, 'support.cjs': support }).stdout).toMatch(/main\.cjs:4:/);
});

test("a method's stack names its line and column", () => {
  const main = `const { elsewhere } = require('./support.cjs');
    class Shape {
      constructor() {}
      area() { throw new Error(); }
    }
    const tools = { fail() { throw new Error(); } };
    function named() { throw new Error(); }
    const placeOf = (work) => { try { work(); } catch (error) { return /cjs:\\d+:\\d+/.exec(error.stack)[0]; } };
    for (const work of [() => new Shape().area(), tools.fail, named]) {
      console.log(placeOf(() => elsewhere(work)) === placeOf(work));
    }`;
  const support = `${COMMONJS_PRELUDE}; exports.elsewhere = elsewhere;`;
  expect(runProgram({ 'main.cjs': main, 'support.cjs': support })).toEqual(
    succeededWith('true\n'.repeat(3)),
  );
});

test('tasks print whole lines, before the wait returns', () => {
  const { stdout, stderr } = runScript(`
    const barrier = ppl.sharedArray(Int32Array, 1);
    ppl.parallelFor(0, 2, (side) => {
      meet(barrier);
      for (let line = 0; line < 100; line++) console.log(String(side).repeat(70000));
      console.error('side %d', side);
    });
    console.log('after');`);
  const lines = stdout.trimEnd().split('\n');
  expect(lines.pop()).toBe('after');
  const whole = ['0', '1'].map(
    (side) => lines.filter((line) => line === side.repeat(70000)).length,
  );
  expect([...whole, lines.length]).toEqual([100, 100, 200]);
  expect(stderr.split('\n').sort()).toEqual(['', 'side 0', 'side 1']);
});

test.each([1, 3])('CONCRT_MAX_CONCURRENCY=%d is the number of threads that work', (count) => {
  const script = `
    const seen = new ppl.Combinable(() => threads.threadId);
    const arrived = ppl.sharedArray(Int32Array, 2);
    ppl.parallelFor(0, 200, () => {
      seen.local();
      Atomics.add(arrived, 0, 1);
      for (let tries = 0; Atomics.load(arrived, 0) < ${count} && tries < 9000; tries++) Atomics.wait(arrived, 1, 0, 2);
      Atomics.wait(arrived, 1, 0, 2);
    });
    let used = 0;
    seen.combineEach(() => used++);
    console.log(used);`;
  const env = { CONCRT_MAX_CONCURRENCY: String(count) };
  expect(runScript(script, { env })).toEqual(succeededWith(`${count}\n`));
});

test.each([
  ['CONCRT_MAX_CONCURRENCY', '0'],
  ['CONCRT_MAX_CONCURRENCY', '2.5'],
  ['CONCRT_MAX_CONCURRENCY', 'all'],
  ['CONCRT_MAX_CONCURRENCY', '99999'],
  ['CONCRT_CHECK', 'yes'],
])('%s=%s is refused by name', (name, value) => {
  const { status, stderr } = runScript('ppl.parallelFor(0, 1, () => {});', {
    env: { [name]: value },
  });
  expect(status).toBe(1);
  expect(stderr).toContain(`RangeError: ${name} is "${value}". Set it to`);
});

test.each([
  ['0', 'ran 1\nran 1\n'],
  ['1', 'capture_write 0\ncapture 0\n'],
])('on one core, CONCRT_CHECK=%s decides whether capture faults are found', (CONCRT_CHECK, out) => {
  const script = `
    let total = 0;
    const add = () => total++;
    const cache = new WeakMap();
    for (const body of [() => add(), () => cache.has(cache)]) {
      try { ppl.parallelFor(0, 1, body); console.log('ran', total); }
      catch (error) { console.log(error.code, total); }
    }`;
  const env = { CONCRT_CHECK, CONCRT_MAX_CONCURRENCY: '1' };
  expect(runScript(script, { env })).toEqual(succeededWith(out));
});

test('a worker that has loaded only part of the library shares its classes as they are', () => {
  const script = `
    const items = ppl.sharedArray(Int32Array, [1, 2]);
    const barrier = ppl.sharedArray(Int32Array, 1);
    const fold = (slice) => slice[0] + 0 * meet(barrier);
    ppl.parallelReduceAsync(items, 0, fold, (a, b) => a + b).then(console.log);`;
  expect(runScript(script)).toEqual(succeededWith('3\n'));
});

test('a helper that has been read many times still sees every kind of change', () => {
  const main = `
    import * as threads from 'node:worker_threads';
    import * as ppl from '@concrt/ppl';
    import { imported, bump } from './counter.mjs';
    ${MEET}
    const fixed = [0];
    function count(parameter) {
      let assigned = 0;
      const readers = [() => fixed[0], () => assigned, () => parameter, () => redeclared, () => imported];
      for (let round = 0; round < 40; round++) {
        var redeclared = round;
        [fixed[0], assigned, parameter] = [round, round, round];
        const seen = elsewhere(() => readers.map((read) => read()));
        if (seen.some((value) => value !== round)) console.log('stale', round, seen);
        bump();
      }
    }
    count(0);
    console.log('done');`;
  const counter = 'export let imported = 0; export const bump = () => imported++;';
  expect(runProgram({ 'main.mjs': main, 'counter.mjs': counter })).toEqual(succeededWith('done\n'));
});

test("a work function can require built-ins and packages, but not the user's modules", () => {
  const main = `${COMMONJS_PRELUDE}
    console.log(elsewhere(() => require('common').where() === require('worker_threads').threadId));
    try { elsewhere(() => require('./helper.cjs')); } catch (error) { console.log(error.code); }`;
  const files = { 'main.cjs': main, 'helper.cjs': "console.log('helper ran');", ...PACKAGES };
  expect(runProgram(files)).toEqual(succeededWith('true\ncapture\n'));
});
