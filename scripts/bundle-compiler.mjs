// Builds the compiler. What the hook loads into a program is joined into one file, since under tsx
// each further file costs about 2 ms.
import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
execSync('tsc', { stdio: 'inherit' });
await build({
  entryPoints: ['src/loading/compile-loaded.ts'],
  outdir: 'dist/loading',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['@concrt/*', '@babel/parser'],
  banner: { js: '/*! Holds magic-string and the source map tools of @jridgewell (MIT). */' },
});
