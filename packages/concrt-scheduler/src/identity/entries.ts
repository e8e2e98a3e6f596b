/**
 * The modules by which the program loaded a package. Another thread loads the same ones before any
 * of the package's files, since an entry may finish what those only begin.
 *
 * An entry is a file that was required, or an `import` declaration as its package's folder, the
 * importing file and the specifier, a line each. In a bundle it has no file, and a key for the last.
 */
import { isLayerFile } from '../base/layers';
import { filesWithLists } from '../closure/compiled-lists';
import { knownFileCount, knownFiles } from '../inspector/scopes';
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { bundledPackageAt, loadedKeysOf, requireBundled } from '../modules/bundled-modules';
import { importNow, isCompilerFile } from '../modules/loading';
import {
  isEsModule,
  isPackageFile,
  loadModule,
  packageNameOf,
  packageRootOf,
  programFile,
  requiredEntriesOf,
  requiredOwnFiles,
} from '../modules/packages';
import { filesReachedFrom, importsOf, packageNameIn, type Import } from '../source/imports';

const namespaces = new Map<string, unknown>();
/** What other threads have said, for work that this one passes on. */
const learnt = new Map<string, readonly string[]>();
let userFiles = { files: [] as string[], count: -1 };

export const isOwnFile = (file: string): boolean =>
  /^([\\/]|\w:)/.test(file) && !isPackageFile(file) && !isLayerFile(file) && !isCompilerFile(file);

export const entryFor = (root: string, file: string, specifier: string): string =>
  [root, file, specifier].join('\n');

/** The files of the user's program: those seen to be loaded, and those that they lead to. */
export function filesOfProgram(): readonly string[] {
  const count = knownFileCount() + filesWithLists().size;
  if (userFiles.count !== count) {
    const loaded = [programFile(), ...knownFiles(), ...filesWithLists(), ...requiredOwnFiles()];
    userFiles = { files: filesReachedFrom(loaded.filter(isOwnFile)).filter(isOwnFile), count };
  }
  return userFiles.files;
}

/** The folder of the package that an address begins in, if it does. */
export function packageOf(specifier: string): string | undefined {
  if (specifier.includes('\n')) return specifier.split('\n')[0];
  return isLayerFile(specifier) ? undefined : packageRootOf(specifier);
}

function entriesBy(wanted: Import['form'], root: string, files: readonly string[]): string[] {
  const name = packageNameOf(root);
  const bySpecifier = new Map<string, string>();
  for (const file of files) {
    for (const { specifier, form } of importsOf(file)) {
      const isIt =
        form === wanted && packageNameIn(specifier) === name && !bySpecifier.has(specifier);
      if (isIt) bySpecifier.set(specifier, entryFor(root, file, specifier));
    }
  }
  return [...bySpecifier.values()];
}

export function importedEntriesOf(root: string): string[] {
  const bundled = bundledPackageAt(root);
  if (bundled) return loadedKeysOf(bundled).map((key) => entryFor(root, '', key));
  const declared = entriesBy('declaration', root, filesOfProgram().filter(isEsModule));
  if (declared.length > 0 || requiredEntriesOf(root).length > 0) return declared;
  // Something loaded the package, so a call of `import` was made.
  return entriesBy('import', root, filesOfProgram());
}

export function loadEntry(entry: string): unknown {
  const [, file, specifier] = entry.split('\n');
  if (specifier === undefined) return loadModule(entry);
  if (!namespaces.has(entry))
    namespaces.set(entry, file === '' ? requireBundled(specifier) : importNow(file, specifier));
  return namespaces.get(entry);
}

export function entriesOf(root: string): readonly string[] {
  return learnt.get(root) ?? [...importedEntriesOf(root), ...requiredEntriesOf(root)];
}

/** The exports of those that can be loaded at once. */
export function loadEntries(entries: readonly string[]): unknown[] {
  return entries.map((entry) => {
    try {
      return loadEntry(entry);
    } catch {
      // It has a top-level await, or is only a type's. A value that needs it will say so.
      return undefined;
    }
  });
}

export function learnEntries(root: string, entries: readonly string[]): void {
  if (contextId !== ROOT_CONTEXT) learnt.set(root, entries);
}
