import { pathToFileURL } from 'node:url';
import { DENYING_INSPECTOR } from '../support/compiled';
import { NODE_MAJOR, ROOT, node, succeed, tool } from '../support/processes';
import { type Format, javaScriptApp, typeScriptApp } from '../support/projects';
import { expectWholeAppWorked } from '../support/reports';

const REGISTER = ['--import', '@concrt/compiler/register'];
const TSX = ['--import', pathToFileURL(require.resolve('tsx', { paths: [ROOT] })).href];

test('ES modules, with the inspector denied', async () => {
  const folder = javaScriptApp();
  await succeed(folder, node(...DENYING_INSPECTOR, ...REGISTER, 'whole.js'));
  expectWholeAppWorked(folder, 'helper.js:');
});

const cases: [string, Format, string[]][] = [
  ['after tsx', 'module', tool('tsx', ...REGISTER)],
  ['before tsx', 'module', node(...REGISTER, ...TSX)],
  ['after tsx', 'commonjs', tool('tsx', ...REGISTER)],
];
if (NODE_MAJOR >= 22)
  cases.push(['with type stripping', 'module', node(...DENYING_INSPECTOR, ...REGISTER)]);

test.each(cases)('TypeScript, %s, type %s', async (_, format, command) => {
  const folder = typeScriptApp(format);
  await succeed(folder, [...command, 'whole.ts']);
  expectWholeAppWorked(folder, 'helper.ts:26:');
});
