// Builds the current library package: declarations from tsc, and its code joined into a few files.
// Each thread loads the library anew, and one file loads several times faster than a hundred.
import { execSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

const HARMLESS = ['UNUSED_EXTERNAL_IMPORT'];
const SCHEDULER = join('..', 'concrt-scheduler');

const modules = mkdtempSync(join(tmpdir(), 'concrt-build-'));

const fromPackage = createRequire(resolve('package.json'));
const manifest = fromPackage('./package.json');

const present = (...names) => names.map((name) => join(modules, `${name}.js`)).filter(existsSync);

/** In a program bundled as an ES module, the first `require` would fail with no word of the cure. */
async function unbundledCheck() {
  const { BUNDLED_MESSAGE } = await import(pathToFileURL(join(modules, 'modules/bundling.js')));
  return `if (typeof __filename === 'undefined') throw new Error(${JSON.stringify(BUNDLED_MESSAGE)});`;
}

/** Without comments and in ASCII, there is half as much for each thread to read and parse. */
const compact = async (code) => (await transform(code, { charset: 'ascii' })).code;

const throughLoader = (code, { name }) =>
  name === 'loader' ? code : code.replace("require('./runtime.js')", "require('./loader.js')");

/**
 * Writes what the scheduler's `modules/code-cache.ts` reads.
 * @param files each after the name that stacks will show, since its path may change
 */
async function writeCaches(files) {
  const text = readFileSync(join(SCHEDULER, 'src/modules/code-cache.ts'), 'utf8');
  const reader = join(modules, 'cache-reader.js');
  writeFileSync(reader, (await transform(text, { loader: 'ts' })).code);
  const { cacheFileOf, compileFile } = await import(pathToFileURL(reader));
  for (const [name, file] of files) {
    const source = readFileSync(file);
    // Compiles every function. V8 accepts a cache only under the flags that it was saved with.
    setFlagsFromString('--no-lazy');
    const script = compileFile(name, source);
    setFlagsFromString('--lazy');
    writeFileSync(cacheFileOf(file, 'dist'), Buffer.concat([script.createCachedData(), source]));
  }
}

async function bundle(entries, { isWhole }) {
  const build = await rollup({
    input: Object.fromEntries(entries.map((file) => [basename(file, '.js'), file])),
    external: (id) => !id.startsWith('.') && !isAbsolute(id),
    // No tree shaking of the rest: it rewrites functions, and some of those travel as their text.
    treeshake: isWhole,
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
    plugins: [{ renderChunk: throughLoader }, { renderChunk: compact }],
    intro: async ({ name }) => (name === 'loader' ? unbundledCheck() : ''),
    chunkFileNames: '[name].js',
    // One chunk, so that no call inside the library goes through an exports object. It is not the
    // entry, whose whole text Node scans for names when an ES module imports it.
    manualChunks: (id) => (isWhole || entries.includes(id) ? undefined : 'runtime'),
  });
}

try {
  writeFileSync(join(modules, 'package.json'), '{ "type": "module" }');
  rmSync('dist', { recursive: true, force: true });
  const asModules = '--module esnext --moduleResolution bundler';
  execSync(`tsc ${asModules} --outDir "${modules}" --declarationDir dist`, { stdio: 'inherit' });
  await bundle(present('index', 'internal', 'compiler', 'worker-main'), { isWhole: false });
  for (const entry of present('loader', 'manager/manager-main'))
    await bundle([entry], { isWhole: true });
  if (present('loader').length === 0)
    copyFileSync(join(SCHEDULER, 'dist/loader.js'), 'dist/loader.js');
  const outside = Object.keys(manifest.dependencies ?? {}).filter(
    (name) => !name.startsWith('@concrt/'),
  );
  await writeCaches([
    [`${manifest.name}/dist/runtime.js`, 'dist/runtime.js'],
    ...outside.map((name) => [name, fromPackage.resolve(name)]),
  ]);
} finally {
  rmSync(modules, { recursive: true });
}
