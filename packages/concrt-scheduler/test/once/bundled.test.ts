import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runProgram } from '../../../../test-support/scripts';

test('a copy of the library that has lost its entry files says to mark it external', () => {
  const folder = mkdtempSync(join(tmpdir(), 'concrt-bundle-'));
  try {
    const filter = (file) => !file.endsWith('worker-main.js');
    cpSync(join(__dirname, '../../dist'), folder, { recursive: true, filter });
    const main = `require(${JSON.stringify(folder)}).CurrentScheduler.get();`;
    expect(runProgram({ 'main.cjs': main })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--external:@concrt/*'),
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
});
