import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { LAYERS, compile, install, runBothWays, runMixed } from '../support/consumers';
import { ROOT, run, tool } from '../support/processes';
import { emptyFolder, read, tarballOf, typeScriptApp } from '../support/projects';

describe.each(LAYERS)('the tarball of %s', (layer) => {
  test('works with only the scheduler, by import and by require, with types', async () => {
    const needed = [...new Set([layer, 'scheduler'])];
    const folder = await install(needed.map(tarballOf));
    expect(readdirSync(join(folder, 'node_modules', '@concrt')).sort()).toEqual(needed);
    expect(compile(folder, [layer], '@concrt/')).toBe('');
    expect(await runBothWays(folder, layer)).toEqual([`${layer} works\n`, `${layer} works\n`]);
  });
});

describe.each([...LAYERS, 'compiler'])('the manifest of %s', (layer) => {
  test.each([
    ['publint', '--strict', 'All good'],
    ['@arethetypeswrong/cli', '--no-definitely-typed', 'No problems found'],
  ])('is clean to %s', async (name, flag, verdict) => {
    expect(await run(emptyFolder(), tool(name, tarballOf(layer), flag))).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(verdict),
    });
  });
});

test('import and require reach one pool', async () => {
  expect(await runMixed(typeScriptApp('module'), '@concrt/')).toBe('one pool\n');
});

test("every package asks for the Node that the scheduler's dependencies do", () => {
  const rangeOf = (folder: string) => JSON.parse(read(join(ROOT, folder), 'package.json')).engines;
  for (const folder of [
    '.',
    ...readdirSync(join(ROOT, 'packages'))
      .filter((name) => name !== 'examples')
      .map((name) => `packages/${name}`),
  ])
    expect(rangeOf(folder)).toEqual(rangeOf('node_modules/eslint-scope'));
});
