import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { snapshotRepository } from '../support/clones';
import { DENYING_INSPECTOR } from '../support/compiled';
import { LAYERS, compile, install, runBothWays, runMixed } from '../support/consumers';
import { ROOT, node, succeed } from '../support/processes';
import { write } from '../support/projects';

/** npm installs the development tools in its clone, and builds there. */
const DEADLINE_MS = 400_000;

let folder: string;
let typeErrors: string;

beforeAll(async () => {
  const url = `git+${pathToFileURL(await snapshotRepository()).href}`;
  // The same sources have just been built here, so the clone's build may reuse the output.
  const env = { TURBO_CACHE_DIR: join(ROOT, '.turbo', 'cache') };
  folder = await install([url], { env, deadline: DEADLINE_MS });
  typeErrors = compile(folder, LAYERS, 'concrt/');
}, DEADLINE_MS + 60_000);

describe('installed from a git URL', () => {
  test('the types check as ESM and as CommonJS', () => expect(typeErrors).toBe(''));

  test.each(LAYERS)('concrt/%s works by import and by require', async (layer) => {
    expect(await runBothWays(folder, layer)).toEqual([`${layer} works\n`, `${layer} works\n`]);
  });

  test('concrt/compiler runs a program with no inspector, and has its plugins', async () => {
    const plugins = ['esbuild', 'vite', 'rollup', 'webpack', 'bun'];
    write(folder, {
      'compiled.mjs': `import { createTask } from 'concrt/ppl';
        ${plugins.map((name) => `import ${name} from 'concrt/compiler/${name}';`).join('\n')}
        const count = [${plugins}].filter((each) => typeof each === 'function').length;
        console.log(await createTask(async () => count), esbuild().name);`,
    });
    const flags = [...DENYING_INSPECTOR, '--import', 'concrt/compiler/register'];
    expect(await succeed(folder, node(...flags, 'compiled.mjs'))).toBe('5 concrt\n');
  });

  test('import and require reach one pool', async () => {
    expect(await runMixed(folder, 'concrt/')).toBe('one pool\n');
  });
});
