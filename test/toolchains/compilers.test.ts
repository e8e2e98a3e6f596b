import { NODE_MAJOR, node, succeed, tool } from '../support/processes';
import { type Format, read, typeScriptApp, write } from '../support/projects';
import { expectAppWorked, expectImportsWorked } from '../support/reports';

async function tsc(folder: string, options: object) {
  // The types are checked with the packages. Here only the output matters.
  const quick = { noCheck: true, noResolve: true, lib: ['es5'], types: [] };
  const output = { rewriteRelativeImportExtensions: true, sourceMap: true, ...options };
  write(folder, { 'tsconfig.json': { compilerOptions: { ...quick, ...output } } });
  await succeed(folder, tool('typescript'));
}

async function modernTsc(folder: string) {
  await tsc(folder, { module: 'node20' });
  await succeed(folder, node('all.js'));
}

async function oldTsc(folder: string, format: Format) {
  await tsc(folder, { module: format === 'module' ? 'es2015' : format, target: 'es2016' });
  expect(read(folder, 'main.js')).toContain('__awaiter');
  expect(read(folder, 'threads.js').includes('__importStar')).toBe(format === 'commonjs');
  await succeed(folder, node('all.js'));
}

const tsx = (folder: string) => succeed(folder, tool('tsx', 'all.ts'));
const strip = (folder: string) => succeed(folder, node('all.ts'));

const cases: [string, Format, (folder: string, format: Format) => Promise<unknown>, string][] = [
  ['tsc', 'commonjs', modernTsc, 'helper.js:'],
  ['tsc', 'module', modernTsc, 'helper.js:'],
  ['tsc for ES2016', 'commonjs', oldTsc, 'helper.js:'],
  ['tsc for ES2016', 'module', oldTsc, 'helper.js:'],
  ['tsx', 'commonjs', tsx, 'helper.ts:'],
  ['tsx', 'module', tsx, 'helper.ts:'],
];
if (NODE_MAJOR >= 22) cases.push(["Node's type stripping", 'module', strip, 'helper.ts:']);

describe.each(cases)('%s, type %s', (_, format, start, thrower) => {
  let folder: string;
  beforeAll(() => start((folder = typeScriptApp(format)), format));

  test('closures move', () => expectAppWorked(folder, thrower));
  test('built-ins and packages load there', () => expectImportsWorked(folder, 'imports'));
  test('an ESM-only package loads there', () => expectImportsWorked(folder, 'esm-imports'));
});

const SET_UP_PROGRAM = {
  'render.ts': `
    import { threadId } from 'node:worker_threads';
    const seen = new WeakSet<object>();
    export const render = (page: object): number => (seen.add(page), threadId);`,
  'set-up.ts': `
    import { createTask, everywhere } from '@concrt/ppl';
    async function main(): Promise<void> {
      const { render } = await everywhere(() => import('./render.ts'));
      console.log(render({}), (await createTask(() => render({}))) > 0);
    }
    void main();`,
};

const loaders: [string, Format, string[]][] = [
  ['tsx', 'commonjs', tool('tsx')],
  ['tsx', 'module', tool('tsx')],
];
if (NODE_MAJOR >= 22) loaders.push(["Node's type stripping", 'module', node()]);

test.each(loaders)(
  'everywhere loads a TypeScript module: %s, type %s',
  async (_, format, start) => {
    const folder = typeScriptApp(format);
    write(folder, SET_UP_PROGRAM);
    expect(await succeed(folder, [...start, 'set-up.ts'])).toBe('0 true\n');
  },
);

test("with --enable-source-maps, a worker's stack names the line of TypeScript", async () => {
  const folder = typeScriptApp('module');
  await tsc(folder, { module: 'node20' });
  await succeed(folder, node('--enable-source-maps', 'main.js'));
  const lines = read(folder, 'helper.ts').split('\n');
  expectAppWorked(folder, `helper.ts:${lines.findIndex((line) => line.includes('throw')) + 1}:`);
});
