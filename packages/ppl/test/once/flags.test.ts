import {
  COMMONJS_PRELUDE,
  runProgram,
  runScript,
  succeededWith,
} from '../../../../test/support/scripts';

const RESTRICTIONS = [
  // Node refuses these two for a thread, which must not lose it the rest.
  ...['--title', 'flags', '--max-old-space-size=512'],
  ...['--frozen-intrinsics', '--disable-proto', 'throw', '--no_addons', '--throw-deprecation'],
  ...['--dns-result-order=ipv4first', '--disallow-code-generation-from-strings'],
];

test.each([
  ['on the command line', RESTRICTIONS, ''],
  ['in NODE_OPTIONS', [], RESTRICTIONS.join(' ')],
])('flags %s restrict a task too, and each warns once', (_, flags, NODE_OPTIONS) => {
  const script = `
    process.execArgv = [];
    delete process.env.NODE_OPTIONS;
    const dns = require('node:dns');
    const failureOf = (action) => { try { action(); } catch (error) { return error.code ?? error.name; } };
    const look = () => [
      Object.isFrozen(Array.prototype),
      failureOf(() => ({}).__proto__),
      failureOf(() => process.dlopen({}, 'none.node')),
      failureOf(() => new Function('')),
      process.throwDeprecation,
      dns.getDefaultResultOrder(),
    ].join(' ');
    const barrier = ppl.sharedArray(Int32Array, 1);
    ppl.parallelFor(0, 2, () => console.log(meet(barrier) > 0, look()));
    ppl.createTask(async () => { await new Promise(setImmediate); process.emitWarning('own'); await new Promise(setImmediate); });`;
  const { status, stdout, stderr } = runScript(script, { flags, env: { NODE_OPTIONS } });
  const seen = 'true ERR_PROTO_ACCESS ERR_DLOPEN_DISABLED EvalError true ipv4first';
  expect(stdout.split('\n').sort()).toEqual(['', `false ${seen}`, `true ${seen}`]);
  expect(stderr.match(/\w*Warning: \w+/g)?.sort()).toEqual([
    'ExperimentalWarning: Frozen',
    'Warning: own',
  ]);
  expect(status).toBe(0);
});

test('NODE_OPTIONS is read with its quotes, and is left as it was', () => {
  const NODE_OPTIONS = '-r "./pre load.cjs"  --conditions="a \\"b"';
  const files = {
    'main.cjs': `${COMMONJS_PRELUDE}
      const outer = require('outer');
      console.log(...elsewhere(() => [outer.which(), process.env.NODE_OPTIONS]));`,
    'pre load.cjs':
      "console.log('preloaded'); require('node:assert')(require('node:worker_threads').isMainThread);",
    'node_modules/outer/index.js': "exports.which = () => require('inner');",
    'node_modules/inner/package.json': JSON.stringify({ exports: { 'a "b': './index.js' } }),
    'node_modules/inner/index.js': "module.exports = 'found';",
  };
  expect(runProgram(files, { env: { NODE_OPTIONS } })).toEqual(
    succeededWith(`preloaded\nfound ${NODE_OPTIONS}\n`),
  );
});

test('values of built-in classes travel under --frozen-intrinsics', () => {
  const script = `
    const { inspect } = require('node:util');
    class Failure extends RangeError {}
    const values = [new Map([[1, [2]]]), new Set([{}]), new Date(0), /a/g, Uint8Array.of(1), async () => {}, function* () {}];
    const [there, failure] = elsewhere(() => [inspect(values), new Failure('why')]);
    console.log(there === inspect(values), failure instanceof Failure, failure.message);`;
  expect(runScript(script, { flags: ['--frozen-intrinsics', '--no-warnings'] })).toEqual(
    succeededWith('true true why\n'),
  );
});
