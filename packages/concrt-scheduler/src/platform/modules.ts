import { readFileSync, realpathSync } from 'node:fs';
import { Module, createRequire, isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { realGlobal } from './host';

const PACKAGE_ROOT = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+[\\/]/;

const esModules = new Set<string>();
let programPackage: string | undefined;

/** A script's name as a path, if it is a `file:` URL. */
export function pathOf(name: string): string {
  return name.startsWith('file:') ? fileURLToPath(name) : name;
}

export function noteEsModule(file: string): void {
  esModules.add(file);
}

/** The instance that was imported. A hook on `require`, such as tsx's, would make a second one. */
function importedInstance(file: string): unknown {
  const holder = new Module(file) as Module & { _compile(...args: string[]): void };
  holder._compile(readFileSync(file, 'utf8'), file, 'module');
  return holder.exports;
}

/** Loads a built-in or a file, CommonJS or ESM, at the moment it is first needed. */
export function loadModule(specifier: string): unknown {
  if (esModules.has(specifier)) return importedInstance(specifier);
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

/** Loads a built-in or a package as a file at that path would. Undefined for any other module. */
export function loadDependency(from: string, specifier: string): { exports: unknown } | undefined {
  const load = createRequire(from);
  const isDependency =
    isBuiltin(specifier) || !/^[./]|^\w:/.test(specifier) || isPackageFile(load.resolve(specifier));
  return isDependency ? { exports: load(specifier) } : undefined;
}
