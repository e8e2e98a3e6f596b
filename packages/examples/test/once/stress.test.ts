import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

test('random task trees match their serial model', () => {
  const output = execFileSync(
    process.execPath,
    [join(__dirname, '../../dist/stress/main.js'), '--seconds', '6'],
    {
      encoding: 'utf8',
      timeout: 55_000,
    },
  );
  expect(output).toMatch(
    /^[1-9]\d* seeds matched the model, with [1-9]\d*, [1-9]\d*, [1-9]\d* steals/,
  );
});
