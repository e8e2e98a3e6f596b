// Packs the layers and installs them once, in a folder that every test file shares.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, realpathSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npmCommand } from '../../scripts/npm.mjs';

const root = join(import.meta.dirname, '..', '..');
const REAL_PACKAGES = ['fast-check', 'publint'];

export default function setUp() {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'concrt installed-')));
  process.env.CONCRT_TEST_SCRATCH = scratch;
  const [tarballs, app] = ['tarballs', 'app'].map((name) => join(scratch, name));
  const options = { cwd: app, timeout: 120_000, killSignal: 'SIGKILL', stdio: 'pipe' };

  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{}');
  execFileSync(process.execPath, [join(root, 'scripts', 'pack.mjs'), tarballs], options);
  const files = readdirSync(tarballs).map((file) => join(tarballs, file));
  const [npm, ...args] = npmCommand('install', '--prefer-offline', '--no-audit', ...files);
  execFileSync(npm, args, options);
  // For the test files, which are CommonJS and cannot import it.
  process.env.CONCRT_TEST_NPM = JSON.stringify(npmCommand());

  const modules = join(app, 'node_modules');
  cpSync(join(root, 'test', 'fixtures', 'packages'), modules, { recursive: true });
  for (const name of REAL_PACKAGES) {
    symlinkSync(join(root, 'node_modules', name), join(modules, name), 'junction');
  }
}
