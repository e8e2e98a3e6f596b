/** Loads modules on any thread as one of the user's files would. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { threadData } from '../platform/threads';
import { besideFile, compileAs, isPackageFile, noteRequireHook, pathOf } from './packages';

let tsxFolder: string | undefined;
let preload = '';
let hasLoaders = false;
let lastNumber = 0;

const isDependency = (specifier: string): boolean => !/^[./#]|^(\w|file):/.test(specifier);

/** The folder of tsx if the program runs under it, or else ''. */
function typeScriptLoader(): string {
  if (tsxFolder !== undefined) return tsxFolder;
  const flags = [...process.execArgv, ...(process.env.NODE_OPTIONS?.split(' ') ?? [])];
  const byPath = flags
    .map((flag) => /^(?:--[\w-]+=)?(.*[\\/]tsx)[\\/]dist[\\/]/.exec(flag)?.[1])
    .find(Boolean);
  if (byPath) return (tsxFolder = pathOf(byPath));
  const isNamed = flags.some((flag) => /(^|=)tsx(\/\w+)?$/.test(flag));
  const fromHere = createRequire(join(process.cwd(), 'any'));
  return (tsxFolder = isNamed ? besideFile(fromHere.resolve('tsx/package.json'), '.') : '');
}

/** Called by the compiler's hook, which a worker then needs as well for the user's modules. */
export function notePreload(file: string): void {
  preload = file;
}

/** The compiler is not under `node_modules` if it is linked. */
export const isCompilerFile = (file: string): boolean =>
  preload !== '' && file.startsWith(besideFile(preload, '.'));

/** What a worker must load before one of the user's modules, a line each. It gets no preloads. */
export const loadersOfProgram = (): string => `${typeScriptLoader()}\n${preload}`;

function useLoaders(loaders: string): void {
  if (hasLoaders || threadData === undefined) return;
  hasLoaders = true;
  const [folder, compiler] = loaders.split('\n');
  if (folder !== '') useTsx(folder);
  if (compiler !== '') createRequire(compiler)(compiler);
}

function useTsx(folder: string): void {
  const inside = join(folder, 'package.json');
  // Each must be loaded in its own format: the CommonJS build of the first cannot find its hooks.
  for (const api of [importNow(inside, 'tsx/esm/api'), createRequire(inside)('tsx/cjs/api')])
    (api as { register(): void }).register();
  noteRequireHook();
}

/** A name of its own, so that neither the module cache nor a coverage tool takes it for the file. */
const siblingOf = (file: string, extension: string): string =>
  besideFile(file || join(process.cwd(), 'any'), `[concrt ${++lastNumber}].${extension}`);

const importers = new Map<string, (specifier: string, options?: object) => Promise<unknown>>();

/** `import()`, as if written in a file. */
export function importFrom(
  file: string,
  loaders: string,
  specifier: string,
  options?: object,
): Promise<unknown> {
  if (!isDependency(String(specifier))) useLoaders(loaders);
  if (!importers.has(file)) {
    const text = 'module.exports = (specifier, options) => import(specifier, options);';
    importers.set(file, compileAs(siblingOf(file, 'cjs'), text) as () => Promise<unknown>);
  }
  return importers.get(file)!(specifier, options);
}

/** The namespace that an `import` declaration in a file gets. Throws for one with a top-level await. */
export function importNow(file: string, specifier: string): object {
  const text = `export * as namespace from ${JSON.stringify(specifier)};`;
  return (compileAs(siblingOf(file, 'mjs'), text, 'module') as { namespace: object }).namespace;
}

/**
 * `require`, as if written in a file.
 * @returns undefined for a module of the user's own, unless that is allowed
 */
export function requireAsFrom(
  file: string,
  loaders: string,
  specifier: string,
  mayBeOwn: boolean,
): { exports: unknown } | undefined {
  const load = createRequire(file);
  if (isDependency(specifier)) return { exports: load(specifier) };
  if (mayBeOwn) useLoaders(loaders);
  return mayBeOwn || isPackageFile(load.resolve(specifier))
    ? { exports: load(specifier) }
    : undefined;
}

/** The plain data in a file's `import.meta`. */
export function importMetaOf(file: string): object {
  return { url: pathToFileURL(file).href, filename: file, dirname: besideFile(file, '.') };
}
