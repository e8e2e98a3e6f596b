import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { node, succeed } from '../support/processes';
import { javaScriptApp, read, write } from '../support/projects';
import { MEET } from '../support/scripts';

const PROGRAM = `import threads from 'node:worker_threads';
import * as ppl from '@concrt/ppl';
function neverCalled() {
  return 'never';
}
const fail = () => { throw new Error('There.'); };
${MEET}
try {
  elsewhere(() => elsewhere(() => fail()));
} catch (error) {
  console.log(error.stack);
}`;

const FRAME = /at fail \((file:\/\/)?(\/|\w:\\)[^\n]*covered\.mjs:6:28\)/;

let folder: string;
beforeAll(() => write((folder = javaScriptApp()), { 'covered.mjs': PROGRAM }));

test("under NODE_V8_COVERAGE, only the file itself has the file's name, but stacks keep it", async () => {
  const output = join(folder, 'coverage');
  mkdirSync(output);
  const env = { NODE_V8_COVERAGE: output, CONCRT_MAX_CONCURRENCY: '3' };
  expect(await succeed(folder, node('covered.mjs'), { env })).toMatch(FRAME);
  const names = readdirSync(output)
    .flatMap((file) => JSON.parse(read(output, file)).result)
    .map(({ url }) => url)
    .filter((url) => url.endsWith('covered.mjs'));
  expect(names.length).toBeGreaterThan(1);
  expect(names.filter((url) => /^(file:|\/|\w:\\)/.test(url))).toHaveLength(1);
});

test('node --test does not count lines that never ran', async () => {
  const flags = ['--test', '--experimental-test-coverage', '--test-reporter=tap'];
  const env = { CONCRT_MAX_CONCURRENCY: '3' };
  const report = await succeed(folder, node(...flags, 'covered.mjs'), { env });
  expect(report).toMatch(/covered\.mjs +\|.*\| 3-5\b/);
});
