import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, WRITTEN_PAGES, proseOf, readPage } from './pages';
import { readExports } from './read-exports';

const SOURCE = 'packages/concrt-scheduler/src';

const folders = readdirSync(join(ROOT, SOURCE)).filter((name) => !name.endsWith('.ts'));

test('the architecture page has each folder, and none has over 18 files', () => {
  const listed = [...readPage('docs/architecture.md').matchAll(/^\| `(\w+)\/` \|/gm)];
  expect(listed.map(([, name]) => name).sort()).toEqual(folders.toSorted());
  expect(folders.filter((name) => readdirSync(join(ROOT, SOURCE, name)).length > 18)).toEqual([]);
});

test('the internal entry has at most 45 names, and its page has each', () => {
  const names = [...readExports([join(ROOT, SOURCE, '../dist/internal.d.ts')]).keys()];
  const page = proseOf(readPage('docs/layers.md'));
  expect(names).toContain('spawn');
  expect(names.length).toBeLessThanOrEqual(45);
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

test('the linter refuses a circle, an import from above, and a hook that registers itself', () => {
  const text = `import { wake } from './dispatch';
    import { spawn } from '../spawning/spawn';
    spawn(wake);`;
  const eslint = join(ROOT, 'node_modules/eslint/bin/eslint.js');
  const args = ['--format=json', '--stdin', `--stdin-filename=${SOURCE}/pool/contexts.ts`];
  const options = { cwd: ROOT, input: text, encoding: 'utf8', timeout: 50_000 } as const;
  const [{ messages }] = JSON.parse(spawnSync(process.execPath, [eslint, ...args], options).stdout);
  expect(messages.map(({ line, ruleId }) => `${line} ${ruleId}`)).toEqual(
    expect.arrayContaining([
      '1 import-x/no-cycle',
      '2 no-restricted-imports',
      '3 no-restricted-syntax',
    ]),
  );
});

test('no table is padded', () => {
  const isPadded = (page: string) => /^\|.*( {2}\||----)/m.test(proseOf(readPage(page)));
  expect(WRITTEN_PAGES.filter(isPadded)).toEqual([]);
});
