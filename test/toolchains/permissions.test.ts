import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { NODE_MAJOR, node, run, succeed } from '../support/processes';
import { javaScriptApp } from '../support/projects';

const FLAGS = [NODE_MAJOR < 22 ? '--experimental-permission' : '--permission', '--allow-fs-read=*'];

describe('under the permission model, which has no inspector', () => {
  let report: Record<string, unknown>;
  beforeAll(async () => {
    const command = node(...FLAGS, '--allow-worker', 'listed.mjs');
    report = JSON.parse(await succeed(javaScriptApp(), command));
  });

  test('a listed closure moves', () => {
    expect(report.computed).toEqual({ moved: true, value: 4900 });
  });

  test('a write is refused', () => {
    expect(report.write).toMatch(/^CaptureWriteError: .*`total`/);
  });

  test("an error's stack names the user's file", () => {
    expect(report.failure).toMatch(/^RangeError: Too big: 7\n[^]*listed(-helper)?\.mjs:/);
  });

  test('a closure without a list is told to use capture', () => {
    expect(report.unlisted).toMatch(/^CaptureError: .*capture\(/);
  });
});

test('without --allow-worker, the error says to allow threads', async () => {
  const { status, stderr } = await run(javaScriptApp(), node(...FLAGS, 'listed.mjs'));
  expect(status).toBe(1);
  expect(stderr).toMatch(/^SchedulerWorkerCreationError: .*allow/im);
});

describe('a task has no permission that the program lacks', () => {
  const GRANTS = [...FLAGS, '--allow-worker', '--allow-fs-write', './open'];
  const DENIED = 'ERR_ACCESS_DENIED';

  test.each([
    ['on the command line', GRANTS, '', '', 'allowed'],
    ['in NODE_OPTIONS', [], GRANTS.join(' '), '', 'allowed'],
    ['with execArgv emptied', GRANTS, '', 'hidden', 'allowed'],
    ['after a change of directory', GRANTS, '', 'moved', 'allowed'],
    ['after one that precedes the import', GRANTS, '', 'moved first', DENIED],
  ])('%s', async (_, flags, NODE_OPTIONS, mode, granted) => {
    const folder = javaScriptApp();
    for (const each of ['open', 'other/open']) mkdirSync(join(folder, each), { recursive: true });
    const command = node(...flags, 'permitted.cjs', mode);
    const { status, stdout, stderr } = await run(folder, command, { env: { NODE_OPTIONS } });
    expect({ status, stderr }).toMatchObject({ status: 0 });
    expect(JSON.parse(stdout)).toEqual([
      { isMainThread: true, outcomes: ['allowed', DENIED, DENIED] },
      { isMainThread: false, outcomes: [granted, DENIED, DENIED] },
    ]);
    expect(stderr.match(/--allow-worker/g)).toHaveLength(1);
  });
});
