import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { realGlobal } from './host';

const PACKAGE_ROOT = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+[\\/]/;

let programPackage: string | undefined;

/** Loads a built-in or a file, CommonJS or ESM, at the moment it is first needed. */
export function loadModule(specifier: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the name is only known now
  return require(specifier);
}

/** The `node:` names of the public built-ins that this thread has loaded. */
export function loadedBuiltins(): string[] {
  const { moduleLoadList = [] } = realGlobal.process as { moduleLoadList?: string[] };
  return moduleLoadList
    .filter((entry) => entry.startsWith('NativeModule '))
    .map((entry) => entry.replace('NativeModule ', 'node:'))
    .filter((name) => isBuiltin(name));
}

function packageOfProgram(): string {
  try {
    return PACKAGE_ROOT.exec(realpathSync(process.argv[1]))?.[0] ?? '';
  } catch {
    return '';
  }
}

/** Whether a file belongs to a dependency. An installed program's own files do not. */
export function isPackageFile(file: string): boolean {
  const root = PACKAGE_ROOT.exec(file)?.[0];
  return root !== undefined && root !== (programPackage ??= packageOfProgram());
}

/** The files of the CommonJS dependencies that have finished loading. */
export function loadedPackageFiles(): string[] {
  return Object.keys(require.cache).filter(
    (file) => isPackageFile(file) && require.cache[file]?.loaded,
  );
}

/** The public entry of the package of this library that a compiled file is in. */
export function entryFileFor(file: string): string {
  return file.replace(/^(.*[\\/]dist[\\/]).*$/, '$1index.js');
}

/**
 * Turns an entry file's re-exports into plain properties. The compiler makes them getters on a slow
 * kind of object, which costs tens of nanoseconds at every use in CommonJS code.
 */
export function flattenExports(entry: { exports: object }): void {
  const flat = {};
  for (const key of Object.getOwnPropertyNames(entry.exports)) {
    const value: unknown = Reflect.get(entry.exports, key);
    Object.defineProperty(flat, key, {
      value,
      enumerable: key !== '__esModule',
      writable: true,
      configurable: true,
    });
  }
  entry.exports = flat;
}

/** Loads a built-in or a package as a file at that path would. Undefined for any other module. */
export function loadDependency(from: string, specifier: string): { exports: unknown } | undefined {
  const load = createRequire(from);
  const isDependency =
    isBuiltin(specifier) || !/^[./]|^\w:/.test(specifier) || isPackageFile(load.resolve(specifier));
  return isDependency ? { exports: load(specifier) } : undefined;
}
