/** Writes the modules that stand for the library in a bundle. */
import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { startLibrary, type Embedded } from './embedded-loader';
import { LIBRARY_ID } from './virtual-ids';

const SCHEDULER = '@concrt/scheduler';
/** The scheduler starts or loads these by name. */
const THREAD_ENTRIES = ['worker-main.js', 'manager-main.js'];
const PARSERS = ['acorn', 'eslint-scope', 'js-tokens'];
/** The layers' own loader is for their code caches, which fit only the Node that built them. */
const LOADER = "module.exports = require('./runtime.js');";

const quoted = JSON.stringify;

/** The installed file of a layer, as the user's file or else this package finds it. */
function fileOfLayer(name: string, importer: string): string {
  const paths = [dirname(importer), __dirname];
  return require.resolve(`@concrt/${name}`, { paths });
}

function embed(layers: ReadonlyMap<string, string>): Embedded {
  const files: Record<string, string> = {};
  const mains: Record<string, string> = {};
  function add(path: string, file: string): void {
    if (path in files) return;
    const text = path.endsWith('/dist/loader.js') ? LOADER : readFileSync(file, 'utf8');
    files[path] = deflateRawSync(text).toString('base64');
    for (const [, specifier] of text.matchAll(/(?:= |^)require\(["']([^"']+)["']\)/gm)) {
      if (specifier.startsWith('./'))
        add(`${dirname(path)}/${basename(specifier)}`, join(file, '..', specifier));
      else if (!isBuiltin(specifier)) addMain(specifier, createRequire(file).resolve(specifier));
    }
  }
  function addMain(specifier: string, file: string): void {
    const layer = /^@concrt\/[^/]+/.exec(specifier)?.[0];
    mains[specifier] ??= `${layer ? `${layer}/dist` : specifier}/${basename(file)}`;
    add(mains[specifier], file);
  }
  const door = require.resolve(`${SCHEDULER}/compiler`);
  addMain(`${SCHEDULER}/compiler`, door);
  addMain(SCHEDULER, require.resolve(SCHEDULER));
  for (const name of THREAD_ENTRIES) add(`${SCHEDULER}/dist/${name}`, join(door, '..', name));
  for (const name of PARSERS) addMain(name, createRequire(door).resolve(name));
  for (const [name, file] of layers) addMain(`@concrt/${name}`, file);
  return { files, mains };
}

/** Each layer that is installed, since a package may import one that the user's files do not. */
function installedLayers(importer: string): Map<string, string> {
  const layers = new Map<string, string>();
  for (const name of ['ppl', 'agents-lite']) {
    try {
      layers.set(name, fileOfLayer(name, importer));
    } catch {
      // `layerModule` reports it, if it is needed.
    }
  }
  return layers;
}

export function libraryModule(importer: string): string {
  const start = `process.getBuiltinModule('node:vm').runInThisContext(${quoted(`(${startLibrary})`)})`;
  return `/*! Holds concrt (MIT), acorn and js-tokens (MIT), eslint-scope, esrecurse and estraverse (BSD-2-Clause). */
export const library = globalThis.$concrtLibrary || ${start}(${quoted(embed(installedLayers(importer)))});
export const { asNamespace, importBundled, noteBundled, requireByKey } = library.load('${SCHEDULER}/compiler');`;
}

export function layerModule(name: string, importer: string): string {
  const names = Object.keys(createRequire(__filename)(fileOfLayer(name, importer)) as object);
  return `import { library } from ${quoted(LIBRARY_ID)};
const layer = library.load('@concrt/${name}');
export const { ${names.join(', ')} } = layer;
export default layer;`;
}
