// Builds the current library package: declarations from tsc, and its code joined into a few files.
// Each thread loads the library anew, and one file loads several times faster than a hundred.
import { execSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

const HARMLESS = ['UNUSED_EXTERNAL_IMPORT'];

const modules = mkdtempSync(join(tmpdir(), 'concrt-build-'));

const present = (...names) => names.map((name) => join(modules, `${name}.js`)).filter(existsSync);

/** In a program bundled as an ES module, the first `require` would fail with no word of the cure. */
async function unbundledCheck() {
  const { BUNDLED_MESSAGE } = await import(pathToFileURL(join(modules, 'modules/bundling.js')));
  return `if (typeof __filename === 'undefined') throw new Error(${JSON.stringify(BUNDLED_MESSAGE)});`;
}

async function bundle(entries, { treeshake }) {
  const build = await rollup({
    input: Object.fromEntries(entries.map((file) => [basename(file, '.js'), file])),
    external: (id) => !id.startsWith('.') && !isAbsolute(id),
    treeshake,
    onwarn(warning) {
      if (!HARMLESS.includes(warning.code)) throw new Error(warning.message);
    },
  });
  await build.write({
    dir: 'dist',
    format: 'cjs',
    esModule: true,
    // Plain properties: a getter would cost tens of nanoseconds at every use.
    externalLiveBindings: false,
    generatedCode: { preset: 'es2015', symbols: false },
    hoistTransitiveImports: false,
    // Without comments and in ASCII, there is half as much for each thread to read and parse.
    plugins: [{ renderChunk: async (code) => (await transform(code, { charset: 'ascii' })).code }],
    intro: async ({ name }) => (name === 'runtime' ? unbundledCheck() : ''),
    chunkFileNames: '[name].js',
    // One chunk, so that no call inside the library goes through an exports object.
    manualChunks: (id) => (entries.length > 1 && !entries.includes(id) ? 'runtime' : undefined),
  });
}

try {
  writeFileSync(join(modules, 'package.json'), '{ "type": "module" }');
  rmSync('dist', { recursive: true, force: true });
  const asModules = '--module esnext --moduleResolution bundler';
  execSync(`tsc ${asModules} --outDir "${modules}" --declarationDir dist`, { stdio: 'inherit' });
  // No tree shaking here: it rewrites functions, and some of these travel as their text.
  await bundle(present('index', 'internal', 'worker-main'), { treeshake: false });
  for (const manager of present('manager/manager-main'))
    await bundle([manager], { treeshake: true });
} finally {
  rmSync(modules, { recursive: true });
}
