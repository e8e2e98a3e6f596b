import { join } from 'node:path';
import { LAYERS, install, runMixed } from '../support/consumers';
import { node, npm, succeed } from '../support/processes';
import { emptyFolder, tarballOf, write } from '../support/projects';

const DEADLINE_MS = 180_000;

let tools: string;
let registry: string;

beforeAll(async () => {
  tools = await install(['pnpm@10', 'yarn@1'], { deadline: DEADLINE_MS });
  registry = (await succeed(tools, npm('config', 'get', 'registry'))).trim();
}, DEADLINE_MS);

// No registry has the scheduler, so an install that asked one for it would fail.
test.each([
  ['pnpm', 'pnpm/bin/pnpm.cjs', '--store-dir'],
  ['Yarn', 'yarn/bin/yarn.js', '--cache-folder'],
])(
  'the tarballs install under %s, with one scheduler',
  async (_, program, cacheFlag) => {
    const folder = emptyFolder();
    write(folder, { 'package.json': {} });
    const add = node(join(tools, 'node_modules', program), 'add', ...LAYERS.map(tarballOf));
    await succeed(folder, [...add, cacheFlag, emptyFolder(), '--registry', registry], {
      deadline: DEADLINE_MS,
    });
    expect(await runMixed(folder, '@concrt/')).toBe('one pool\n');
  },
  DEADLINE_MS,
);
