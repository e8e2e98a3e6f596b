/** Writes the table of modules that the scheduler's `modules/bundled-modules.ts` reads. */
import { sep } from 'node:path';
import {
  describePackage,
  findPackageRoot,
  manifestOf,
  type BundledPackage,
} from '@concrt/scheduler/compiler';
import type { Load } from '../syntax/loads';
import type { Host } from './host';
import type { OwnFile, Target } from './program';
import { LIBRARY_ID } from './virtual-ids';

const quoted = JSON.stringify;

/** The module that the table has for one load. Being a module of its own, it can be left unrun. */
export function loadingModule(form: Load['form'], specifier: string): string {
  if (form === 'require') return `module.exports = { value: require(${quoted(specifier)}) };`;
  if (form === 'import') return `export const value = () => import(${quoted(specifier)});`;
  return `import * as namespace from ${quoted(specifier)};
import { asNamespace } from ${quoted(LIBRARY_ID)};
export const value = asNamespace(namespace);`;
}

function dependenciesOf(name: string, importer: string): string[] {
  const root = findPackageRoot(name, importer);
  const { dependencies, peerDependencies } = root ? manifestOf(root) : {};
  return Object.keys({ ...dependencies, ...peerDependencies });
}

function packagesIn(files: readonly OwnFile[], root: string): Record<string, BundledPackage> {
  const found = new Map<string, { keys: Set<string>; importer: string }>();
  for (const { unit, targets } of files) {
    for (const { key, packageName } of targets.values()) {
      if (packageName === undefined) continue;
      if (!found.has(packageName)) found.set(packageName, { keys: new Set(), importer: unit.file });
      found.get(packageName)!.keys.add(key);
    }
  }
  const paths = files.map(({ unit }) => unit.file);
  const described = [...found].map(([name, { keys, importer }]) => {
    const { suspicion, jobs } = describePackage(name, paths);
    const message = suspicion?.message.replaceAll(root + sep, '');
    const relatives = dependenciesOf(name, importer).filter((each) => found.has(each));
    return [
      name,
      { keys: [...keys], relatives, jobs, suspicion: suspicion && { ...suspicion, message } },
    ];
  });
  return Object.fromEntries(described) as Record<string, BundledPackage>;
}

/** @param id the table's own */
export function tableModule(id: string, files: readonly OwnFile[], host: Host): string {
  const targets = files.flatMap((file) => [...file.targets.values()]);
  const exportsOf = (moduleId: string) =>
    host.lacksRequire
      ? `library.requireChunk(${host.emitChunk!(moduleId)})`
      : `require(${quoted(moduleId)})`;
  const part = (when: keyof Pick<Target, 'now' | 'later'>, call: string) => {
    const ids = new Map(
      targets.flatMap(({ key, [when]: moduleId }) => (moduleId ? [[key, moduleId]] : [])),
    );
    const loaders = [...ids].map(
      ([key, moduleId]) => `${quoted(key)}: () => valueIn(${exportsOf(moduleId)})${call}`,
    );
    return `${when}: {\n${loaders.join(',\n')}\n}`;
  };
  // As an entry too, it gets a chunk that has none of the user's own modules.
  if (targets.length > 0) host.emitChunk?.(id);
  const asEntry =
    host.isSplitting && targets.length > 0 ? `, chunk: { load: () => import(${quoted(id)}) }` : '';
  return `import { library } from ${quoted(LIBRARY_ID)};
const valueIn = (loaded) => ('value' in loaded ? loaded : loaded.default).value;
library.provide({ ${part('now', '')}, ${part('later', '()')}, packages: ${quoted(packagesIn(files, host.root))}${asEntry} }, ${host.ownFile});`;
}

/** Apart from the table, since a chunk that has thrown can never be imported. */
export const startModule = (tableId: string): string => `import ${quoted(tableId)};
import { library } from ${quoted(LIBRARY_ID)};
library.stopWorker();`;
