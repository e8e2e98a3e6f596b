/**
 * Gives addresses to the exports of a compiled program's packages. Otherwise it is the inspector that
 * shows which package a function is from, and that is slow, or missing.
 */
import { isLayerFile } from '../base/layers';
import { filesWithLists } from '../closure/compiled-lists';
import { canReadScopes } from '../inspector/scopes';
import {
  findPackageRoot,
  isEsModule,
  isRequired,
  loadedPackageFiles,
  noteEsModule,
  programFile,
} from '../modules/packages';
import { filesReachedFrom, importsOf, packageNameIn } from '../source/imports';
import { addressOf, searchPackageFile } from './addresses';
import { entryFor, isOwnFile } from './entries';

let declared = { entries: [] as string[], count: 0 };

/** What the program's ES modules import by declaration, and has therefore been loaded. */
function declaredEntries(): readonly string[] {
  if (declared.count === filesWithLists().size) return declared.entries;
  const isModule = (file: string) => isEsModule(file) || !isRequired(file);
  const loaded = [programFile(), ...filesWithLists()].filter(isOwnFile);
  const modules = filesReachedFrom(loaded.filter(isModule), 'declaration').filter(isModule);
  const entries = new Map<string, string>();
  for (const file of modules) {
    noteEsModule(file);
    for (const { specifier, form, names } of importsOf(file)) {
      const name = form === 'declaration' && names.size > 0 && packageNameIn(specifier);
      const root = name && !name.includes('concrt') && findPackageRoot(name, file);
      if (root && !entries.has(root + specifier))
        entries.set(root + specifier, entryFor(root, file, specifier));
    }
  }
  declared = { entries: [...entries.values()], count: filesWithLists().size };
  return declared.entries;
}

/** Looks for a function in ES modules, which no cache lists, and deeper in what was required. */
export function searchCompiledPackages(fn: object): void {
  const required = canReadScopes() ? [] : loadedPackageFiles().filter((file) => !isLayerFile(file));
  for (const entry of [...declaredEntries(), ...required])
    if (!addressOf(fn)) searchPackageFile(entry);
}
