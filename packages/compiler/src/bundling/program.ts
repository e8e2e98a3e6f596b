/**
 * Follows the user's files from the entries, ahead of the bundler. The table of modules must come
 * first in the bundle, and so cannot wait for the bundler to find them.
 */
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { relative } from 'node:path';
import { findPackageRoot, isPackageFile, packageNameIn } from '@concrt/scheduler/compiler';
import { loadsIn, type Load } from '../syntax/loads';
import { SCRIPT_FILE, isFunction, parseUnit, type Unit } from '../syntax/unit';
import { layerOf } from '../transform/library';
import type { Host, Resolution } from './host';
import type { Options } from './options';
import { idOf } from './virtual-ids';

/** A module that other threads can load. */
export interface Target {
  readonly key: string;
  readonly packageName?: string;
  /** The ids of the modules that give its exports at once, and as `import()` does. */
  readonly now?: string;
  readonly later?: string;
}

export interface OwnFile {
  readonly unit: Unit;
  /** By the form of a load, and its specifier. */
  readonly targets: ReadonlyMap<string, Target>;
  readonly ownImports: readonly string[];
  /** The specifiers of the layers that it loads. */
  readonly layers: readonly string[];
}

/** The usual shapes of a top-level `await`. Such a module cannot be loaded at once. */
const AWAITING = /^(?:(?:export\s+)?(?:const|let|var)\s[^=\n]*=\s*\(?|export default )?await\s/m;

export const nameOfLoad = ({ form, specifier }: Omit<Load, 'node'>): string =>
  `${form} ${specifier}`;

export const shownPath = (root: string, file: string): string =>
  relative(root, file).replaceAll('\\', '/');

function readOrEmpty(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    // Another plugin supplies it.
    return '';
  }
}

/** Not a `require` of the file's own, which no bundler follows, or an `import()` with options. */
export function isPlainLoad(unit: Unit, { node }: Load): boolean {
  if (node.type === 'ImportExpression') return !node.options;
  return !('callee' in node && unit.variableOf(node.callee));
}

const isInFunction = (unit: Unit, { node }: Load): boolean =>
  [...unit.ancestorsOf(node)].some((each) => isFunction(each) || each.type === 'ClassBody');

export class Program {
  readonly files = new Map<string, OwnFile>();
  /** Some entry leaves the library out of its bundle. */
  isLibraryExternal = false;

  /** @param units those of earlier builds, which it adds to */
  constructor(
    private readonly host: Host,
    private readonly options: Options,
    private readonly units: Map<string, Unit | undefined>,
  ) {}

  unitOf(file: string, text = readOrEmpty(file)): Unit | undefined {
    if (this.units.get(file)?.text !== text) this.units.set(file, parseUnit(file, text));
    return this.units.get(file);
  }

  /** The user's files that some entries lead to. */
  async follow(entries: readonly string[]): Promise<string[]> {
    const reached = new Set(entries.filter(isOwnScript));
    for (const file of reached) {
      const unit = this.files.has(file) ? undefined : this.unitOf(file);
      if (unit) this.files.set(file, await this.describe(unit));
      for (const next of this.files.get(file)?.ownImports ?? []) reached.add(next);
    }
    return [...reached].filter((file) => this.files.has(file));
  }

  private async describe(unit: Unit): Promise<OwnFile> {
    const loads = loadsIn(unit);
    const resolutions = await Promise.all(
      loads.map(async ({ specifier, form }) =>
        isBuiltin(specifier) ? 'external' : this.host.resolve(specifier, unit.file, form),
      ),
    );
    const described = {
      unit,
      targets: new Map<string, Target>(),
      ownImports: [] as string[],
      layers: [] as string[],
    };
    loads.forEach((load, at) => {
      const resolution = resolutions[at];
      if (layerOf(load.specifier)) {
        described.layers.push(load.specifier);
        this.isLibraryExternal ||= resolution === 'external';
      } else if (typeof resolution === 'object' && isOwnScript(resolution.file)) {
        described.ownImports.push(resolution.file);
      }
      const target = isPlainLoad(unit, load) && this.targetOf(unit, load, resolution);
      if (target) described.targets.set(nameOfLoad(load), target);
    });
    return described;
  }

  /** Every package is one, and so is whatever else a function loads, since that may be work. */
  private targetOf(unit: Unit, load: Load, resolution: Resolution): Target | undefined {
    const { specifier: name, form } = load;
    const file = typeof resolution === 'object' ? resolution.file : undefined;
    const isLibrarys = layerOf(name) !== undefined || isBuiltin(name);
    const isInstalled = () => findPackageRoot(packageNameIn(name) ?? name, unit.file) !== undefined;
    // It may be optional, in a `try` block. Or Rollup has not been told where to look.
    if (!resolution && !isLibrarys && !isInstalled()) return undefined;
    const isPackage =
      !isLibrarys && (file ? isPackageFile(file) && SCRIPT_FILE.test(file) : !/^[./]/.test(name));
    const isInWork = form !== 'declaration' && isInFunction(unit, load);
    const packageName = isPackage ? (packageNameIn(name) ?? name) : undefined;
    if (isPackage ? this.options.exclude?.includes(packageName!) : !isInWork) return undefined;
    const isAtOnce =
      form === 'require' || (isPackage && !AWAITING.test(file ? readOrEmpty(file) : ''));
    if (form === 'declaration' && !isAtOnce) return undefined;
    const path = file && !isLibrarys ? shownPath(this.host.root, file) : name;
    const isOwn = file !== undefined && !isLibrarys && isOwnScript(file);
    const kind = form === 'require' ? form : 'declaration';
    return {
      key: `${isOwn ? './' : ''}${path}${form === 'require' ? ' (required)' : ''}`,
      packageName: isAtOnce ? packageName : undefined,
      now: isAtOnce ? idOf(unit.file, { kind, name }) : undefined,
      later: form === 'import' ? idOf(unit.file, { kind: form, name }) : undefined,
    };
  }
}

export const isOwnScript = (file: string): boolean =>
  SCRIPT_FILE.test(file) && !isPackageFile(file);
