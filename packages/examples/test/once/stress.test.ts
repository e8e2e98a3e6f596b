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
  expect(output.match(/: [1-9]\d* trees matched, with [1-9]\d* steals/g)).toHaveLength(3);
});
