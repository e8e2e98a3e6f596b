/** The compiler with each bundler, and on Bun and Deno, from the installed tarballs. */
import { cpSync, mkdtempSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { DENYING_INSPECTOR, IS_THOROUGH } from '../support/compiled';
import { LAYERS, install } from '../support/consumers';
import { node, run, succeed } from '../support/processes';
import {
  FIXTURES,
  emptyFolder,
  javaScriptApp,
  read,
  tarballOf,
  typeScriptApp,
  write,
} from '../support/projects';
import { expectWholeAppWorked } from '../support/reports';

const DEADLINE_MS = 300_000;
const TOOLS = [
  ...['esbuild@0.28', 'vite@8', 'vite7@npm:vite@7', 'webpack@5', 'rollup@4', 'bun@1.5', 'deno@2.9'],
  ...['node-resolve', 'commonjs', 'terser'].map((name) => `@rollup/plugin-${name}`),
];

let home: string;
const bun = (...args: string[]) => [join(home, 'node_modules/bun/bin/bun.exe'), ...args];
const deno = (...args: string[]) =>
  node(join(home, 'node_modules/deno/bin.cjs'), 'run', '-A', ...args);
const denied = (...args: string[]) => node(...DENYING_INSPECTOR, ...args);

beforeAll(async () => {
  home = await install([...[...LAYERS, 'compiler'].map(tarballOf), ...TOOLS], {
    deadline: DEADLINE_MS,
  });
  cpSync(join(FIXTURES, 'packages'), join(home, 'node_modules'), { recursive: true });
}, DEADLINE_MS);

/** A project below the installed tools, with a copy of a folder or with some files. */
function project(source: string | Record<string, string>) {
  const folder = mkdtempSync(join(home, 'project-'));
  write(folder, { 'package.json': { type: 'module' } });
  if (typeof source === 'string') cpSync(source, folder, { recursive: true });
  else write(folder, source);
  cpSync(join(FIXTURES, 'builds'), folder, { recursive: true });
  return folder;
}

function build(folder: string, bundler: string, entry: string, format: string, settings = {}) {
  const start = bundler === 'bun' ? bun : node;
  return run(folder, start('build.mjs', bundler, entry, format, JSON.stringify(settings)));
}

/** Builds, and moves the output to where no package can be reached. */
async function deploy(...args: Parameters<typeof build>) {
  const { status, stderr } = await build(...args);
  expect({ status, stderr }).toMatchObject({ status: 0 });
  const deployed = emptyFolder();
  cpSync(join(args[0], 'dist'), deployed, { recursive: true });
  write(deployed, { 'package.json': {} });
  return deployed;
}

const fileFor = (format: string) => (format === 'esm' ? 'app.mjs' : 'app.cjs');
/** Rollup and webpack know no TypeScript by themselves. */
const wholeApp = (bundler: string) =>
  /rollup|webpack/.test(bundler)
    ? ([project(javaScriptApp()), bundler, 'whole.js'] as const)
    : ([project(typeScriptApp('module')), bundler, 'whole.ts'] as const);

describe('a minified app runs from an empty folder, with no inspector', () => {
  test.each([
    ['esbuild', 'cjs', { keepNames: true }],
    ['esbuild', 'esm', { splitting: true }],
    ['vite7', 'esm', {}],
    ['vite8', 'esm', {}],
    ['rollup', 'esm', {}],
    ['rollup', 'cjs', {}],
    ['webpack', 'cjs', {}],
    ['webpack', 'esm', {}],
    ['bun', 'esm', {}],
  ])('%s, %s %j', async (bundler, format, settings) => {
    const folder = await deploy(...wholeApp(bundler), format, settings);
    await succeed(folder, denied('--enable-source-maps', fileFor(format)));
    expectWholeAppWorked(folder, /rollup|webpack/.test(bundler) ? 'helper.js:' : 'helper.ts:26:');
  });
});

describe.each([
  ['Bun', 'bun', bun, ['--preload', '@concrt/compiler/register']],
  ['Deno', 'esbuild', deno, ['--import', './register.mjs']],
])('%s', (_, bundler, start, register) => {
  test('runs a bundle', async () => {
    const folder = await deploy(
      ...wholeApp(bundler),
      'esm',
      bundler === 'bun' ? { target: 'bun' } : {},
    );
    await succeed(folder, start('app.mjs'));
    // Bun finds no source map for a copy if the path has a space, as this one does.
    expectWholeAppWorked(folder, bundler === 'bun' ? 'app.mjs:' : 'helper.ts:');
  });

  test('runs the source through the hook', async () => {
    const folder = project(typeScriptApp('module'));
    write(folder, { 'register.mjs': "import '@concrt/compiler/register';" });
    await succeed(folder, start(...register, 'whole.ts'));
    expectWholeAppWorked(folder, 'helper.ts:');
  });

  test.each(['features.mjs', ...(IS_THOROUGH ? ['processes.mjs'] : [])])(
    'passes the checks of %s',
    async (file) => {
      const folder = project(join(FIXTURES, 'runtimes'));
      const checks = JSON.parse(await succeed(folder, start(file), { deadline: DEADLINE_MS }));
      expect(Object.keys(checks).length).toBeGreaterThan(15);
      expect(Object.entries(checks).filter(([, outcome]) => outcome !== true)).toEqual([]);
    },
    DEADLINE_MS,
  );
});

const BUNDLERS = ['esbuild', 'vite8', 'rollup', 'webpack', 'bun'];
const IMPORTS = `import { everywhere, parallelFor, parallelTransform } from '@concrt/ppl';
  import settings from 'settings';`;
const FORMATTING = 'console.log(parallelTransform([1, 2], (n) => settings.format(n)).join());';
const CHECKED = { env: { CONCRT_CHECK: '1' } };

describe.each(BUNDLERS)('%s fails the build', (bundler) => {
  test.each([
    ['for the browser', FORMATTING, { isForBrowser: true }, /browsers are not supported/],
    [
      'for a write that must collide',
      'let sum = 0;\nparallelFor(0, 9, (i) => (sum += i));',
      {},
      /`sum` \(main.js:4\)/,
    ],
  ])('%s', async (_, code, options, message) => {
    const folder = project({ 'main.js': `${IMPORTS}\n${code}` });
    const { status, stderr } = await build(folder, bundler, 'main.js', 'esm', options);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  });
});

describe('in a bundle', () => {
  const deployed = (code: string, options = {}) =>
    deploy(project({ 'main.js': `${IMPORTS}\n${code}` }), 'esbuild', 'main.js', 'cjs', options);

  test.each([
    ['a property', 'settings.options.digits = 0'],
    ['a variable', "settings.setLocale('de')"],
  ])(
    'a package with %s that was set on one thread is refused, with the edit',
    async (_, statement) => {
      const folder = await deployed(`${statement};\n${FORMATTING}`);
      for (const start of [node, denied]) {
        const { stderr } = await run(folder, start('app.cjs'), CHECKED);
        expect(stderr).toContain(`Change main.js:3 to:\n\n    everywhere(() => ${statement});`);
      }
    },
  );

  test("a set-up's object that is configured afterwards fails the build", async () => {
    const code = 'const own = everywhere(() => Object.create(settings));\nown.setLocale("de");';
    const { stderr } = await build(
      project({ 'main.js': `${IMPORTS}\n${code}` }),
      'esbuild',
      'main.js',
      'cjs',
    );
    expect(stderr).toContain('everywhere(() => own.setLocale("de"))');
  });

  test('an excluded package is shaken, and a bad list is refused', async () => {
    const code = "import { where } from 'modern'; console.log(where());";
    const hasAll = async (options: object) =>
      read(await deployed(code, options), 'app.cjs').includes('nested');
    expect([await hasAll({}), await hasAll({ exclude: ['modern'] })]).toEqual([true, false]);
    await expect(deployed(code, { exclude: 'modern' })).rejects.toThrow();
  });

  test('a package with a top-level await is no obstacle', async () => {
    const code = `import { where } from 'awaiting'; ${FORMATTING} console.log(where());`;
    const folder = await deploy(
      project({ 'main.js': `${IMPORTS}\n${code}` }),
      'esbuild',
      'main.js',
      'esm',
    );
    expect(await succeed(folder, denied('app.mjs'), CHECKED)).toBe('1.00 en,2.00 en\n0\n');
    expect(readdirSync(folder).filter((name) => name.endsWith('js'))).toEqual(['app.mjs']);
  });
});

test.each(['esbuild', 'rollup', 'webpack'])(
  '%s bundles CommonJS, with its exports',
  async (bundler) => {
    const folder = project({
      'main.cjs': `const threads = require('node:worker_threads');
      const { createTask } = require('@concrt/ppl');
      const { scale } = require('./scale.cjs');
      require('node:fs').appendFileSync('entry.log', 'ran');
      exports.handler = (n) => createTask(() => [threads.isMainThread, require('settings').format(scale(n))]);`,
      'scale.cjs': 'exports.BY = 3; exports.scale = (n) => n * exports.BY;',
    });
    const settings = bundler === 'webpack' ? { library: { type: 'commonjs2' } } : {};
    const deployed = await deploy(folder, bundler, 'main.cjs', 'cjs', settings);
    write(deployed, {
      'host.cjs': "require('./app.cjs').handler(2).then((all) => console.log(all.join()));",
    });
    expect(await succeed(deployed, denied('host.cjs'))).toBe('false,6.00 en\n');
    expect(read(deployed, 'entry.log')).toBe('ran');
  },
);

test.each(['esbuild', 'webpack'])(
  '%s may leave the library out, and still writes lists',
  async (bundler) => {
    const folder = project({ 'main.js': `${IMPORTS}\n${FORMATTING}` });
    await build(folder, bundler, 'main.js', 'cjs', { external: ['@concrt/ppl', 'settings'] });
    expect(read(folder, 'dist/app.cjs').length).toBeLessThan(10_000);
    expect(await succeed(folder, denied('dist/app.cjs'), CHECKED)).toBe('1.00 en,2.00 en\n');
  },
);
