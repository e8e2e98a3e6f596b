// Runs the suites through the compiler: `npm run test:compiled`. It takes about 8 minutes.
// With --quick, only the tests that force work onto another thread, and only with the inspector denied.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { root } from './layers.mjs';

const require = createRequire(import.meta.url);
const { DENYING_INSPECTOR } = require('../test/support/denial.cjs');

function jest(flags, args, settings = {}) {
  const command = [...flags, require.resolve('jest/bin/jest'), ...args];
  const env = { ...process.env, ...settings };
  const { status } = spawnSync(process.execPath, command, { cwd: root, env, stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}

if (process.argv.includes('--quick')) {
  jest(DENYING_INSPECTOR, ['--selectProjects', 'compiled', '--testPathPatterns', 'threads']);
} else {
  jest(DENYING_INSPECTOR, ['--selectProjects', 'compiled']);
  jest([], ['--selectProjects', 'compiled samples']);
  jest([], ['--selectProjects', 'compiled', 'compiled samples'], { COMPILED_WITH_INSPECTOR: '1' });
  const whole = [
    '--selectProjects',
    'programs',
    'packages',
    '--testPathPatterns',
    '(programs|compiler).test',
  ];
  jest([], whole, { COMPILED_WAYS: 'all' });
}
