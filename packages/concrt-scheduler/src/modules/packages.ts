import { realpathSync, statSync } from 'node:fs';
import { Module, createRequire } from 'node:module';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Cache } from '../base/cache';
import { layers } from '../base/layers';
import { readText } from '../platform/files';
import { embedding } from '../platform/threads';
import { canRunCached, runCached } from './code-cache';
import { unmarked } from './script-names';

const PACKAGE_ROOT = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+[\\/]/;

export const isAbsolutePath: (path: string) => boolean = isAbsolute;

export const isBuiltin = (specifier: string): boolean => Module.isBuiltin(specifier);

const layerPaths = new Cache<string, string>();
const esModules = new Set<string>();
const importedEntries = new Set<string>();
let hasRequireHook = false;
let programPackage: string | undefined;

/** The build names a layer's cached script by its package, since it cannot know where that will lie. */
function pathInLayer(name: string): string {
  const isInside = (folder: string) => name.startsWith(`${manifestOf(dirname(folder)).name}/`);
  const folder = layers.map(({ specifier }) => dirname(specifier)).findLast(isInside);
  return folder ? join(folder, basename(name)) : name;
}

/** A script's name as a path, if it is a `file:` URL or a layer's. */
export function pathOf(scriptName: string): string {
  const name = unmarked(scriptName);
  if (name.startsWith('@concrt/')) return layerPaths.obtain(name, pathInLayer);
  return name.startsWith('file:') ? fileURLToPath(name) : name;
}

export function noteEsModule(file: string): void {
  esModules.add(file);
}

/** Compiles a text as the module in a file, and returns its exports. */
export function compileAs(file: string, text: string, format?: 'module'): unknown {
  const holder = new Module(file) as Module & { _compile(...args: unknown[]): void };
  holder._compile(text, file, format);
  return holder.exports;
}

/** Called on a worker, which has not seen its modules through the inspector. */
export function noteRequireHook(): void {
  hasRequireHook = true;
}

export function isEsModule(file: string): boolean {
  if (esModules.has(file)) return true;
  const root = hasRequireHook && packageRootOf(file);
  return (
    !!root &&
    (file.endsWith('.mjs') || (file.endsWith('.js') && manifestOf(root).type === 'module'))
  );
}

/** Loads a built-in or a file, CommonJS or ESM, at the moment it is first needed. */
export function loadModule(specifier: string): unknown {
  // The instance that was imported. A hook on `require`, such as tsx's, would make a second one.
  if (isEsModule(specifier)) return compileAs(specifier, readText(specifier), 'module');
  // `require` would first resolve the path anew.
  const cached = require.cache[specifier];
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the name is only known now
  return cached?.loaded ? cached.exports : require(specifier);
}

const dependencies = new Map<string, unknown>();

/** Loads one of this library's own dependencies, at the moment it is first needed. */
export function loadDependency(name: string): unknown {
  if (!dependencies.has(name)) {
    const file = canRunCached(module) && !embedding && require.resolve(name);
    dependencies.set(name, file ? runCached(file, createRequire(file)) : loadModule(name));
  }
  return dependencies.get(name);
}

interface Manifest {
  readonly name?: string;
  readonly type?: string;
  readonly dependencies?: object;
  readonly peerDependencies?: object;
}

export function manifestOf(root: string): Manifest {
  try {
    return JSON.parse(readText(join(root, 'package.json'))) as Manifest;
  } catch {
    return {};
  }
}

/** The program's main file, or '' if it has none. */
export function programFile(): string {
  try {
    return realpathSync(process.argv[1]);
  } catch {
    return '';
  }
}

/** The folder of the dependency that a file belongs to, if any. An installed program is not one. */
export function packageRootOf(file: string): string | undefined {
  const root = PACKAGE_ROOT.exec(file)?.[0];
  programPackage ??= PACKAGE_ROOT.exec(programFile())?.[0] ?? '';
  return root === programPackage ? undefined : root;
}

/** The folder of the dependency that a file imports by a name, if it is one. */
export function findPackageRoot(name: string, importer: string): string | undefined {
  const folders = createRequire(importer).resolve.paths(name) ?? [];
  const manifest = folders.map((folder) => join(folder, name, 'package.json')).find(isFile);
  return manifest && packageRootOf(realpathSync(manifest));
}

/** The name by which the package in a folder is imported. */
export function packageNameOf(root: string): string {
  return root
    .replace(/^.*[\\/]node_modules[\\/]/s, '')
    .slice(0, -1)
    .replace('\\', '/');
}

export function besideFile(file: string, relative: string): string {
  return resolve(dirname(file), relative);
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function isPackageFile(file: string): boolean {
  return packageRootOf(file) !== undefined;
}

/** Deno has no list of ES modules, and no way to load one as if from a file. The compiler's hook tells. */
export function noteImportedEntry(file: string): void {
  importedEntries.add(file);
}

/** The files of the CommonJS dependencies that have finished loading, and those just above. */
export function loadedPackageFiles(): string[] {
  const required = Object.keys(require.cache).filter(
    (file) => isPackageFile(file) && require.cache[file]?.loaded,
  );
  return [...importedEntries, ...required];
}

/** The files of a CommonJS package that were loaded from outside it, in that order. */
export function requiredEntriesOf(root: string): string[] {
  const required = Object.keys(require.cache).filter((file) => {
    const loaded = file.startsWith(root) && packageRootOf(file) === root && require.cache[file];
    return loaded && loaded.loaded && !loaded.parent?.filename?.startsWith(root);
  });
  return [
    ...new Set([
      ...[...importedEntries].filter((file) => packageRootOf(file) === root),
      ...required,
    ]),
  ];
}

export const isRequired = (file: string): boolean => file in require.cache;

/** The files that have been required, other than dependencies. */
export function requiredOwnFiles(): string[] {
  return Object.keys(require.cache).filter((file) => !isPackageFile(file));
}
