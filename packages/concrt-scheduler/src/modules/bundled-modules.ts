/**
 * The modules of a program that the compiler has bundled, which any thread can load by a key.
 * A worker runs the bundle only as far as this table.
 */
import { CaptureError } from '../base/errors';
import { isObject } from '../base/objects';

/** What shows that a package may have been configured on one thread only. */
export interface Suspicion {
  /** The functions that the statements call, and those of them that plainly configure. */
  readonly methods: readonly string[];
  readonly setters: readonly string[];
  /** No statement plainly configures it, so only a plain change of a setting counts. */
  readonly isUnclear: boolean;
  /** The strings in the statements. */
  readonly names: readonly string[];
  readonly message: string;
}

/** What the user's files, which are gone, said of a package. */
export interface BundledPackage {
  /** The keys of its modules. */
  readonly keys: readonly string[];
  /** The packages that it uses, and that the program imports too. */
  readonly relatives: readonly string[];
  readonly suspicion?: Suspicion;
  /** For each job of those statements, the texts of which a work function that does it has one. */
  readonly jobs: readonly (readonly string[])[];
}

export interface Bundle {
  /** Each gives a module's exports at once, or as `import()` does. */
  readonly now: Readonly<Record<string, () => unknown>>;
  readonly later: Readonly<Record<string, () => Promise<unknown>>>;
  readonly packages: Readonly<Record<string, BundledPackage>>;
}

/** Stands for the folder of each package. */
const FOLDER = '/[bundle]/node_modules/';

let bundle: Bundle | undefined;
const loaded = new Set<string>();

/** An entry that another imports comes second, and has fewer modules. */
export function provideBundle(given: Bundle): void {
  bundle ??= given;
}

function loaderOf<Loader>(
  table: Readonly<Record<string, Loader>> | undefined,
  key: string,
): Loader {
  if (table && Object.hasOwn(table, key)) return table[key];
  throw new CaptureError(
    `This thread could not load ${key} from the program's bundle. Run the bundle as a file, as the bundler wrote it.`,
  );
}

/** For a module whose own `import` or `require` has loaded these. */
export function noteBundled(...keys: string[]): void {
  for (const key of keys) loaded.add(key);
}

/** A bundler's namespace is a plain object with getters. The tag of a real one lets them be followed. */
export function asNamespace<Namespace>(namespace: Namespace): Namespace {
  if (isObject(namespace) && !(Symbol.toStringTag in namespace))
    Reflect.defineProperty(namespace, Symbol.toStringTag, { value: 'Module' });
  return namespace;
}

export function requireBundled(key: string): unknown {
  const exported = loaderOf(bundle?.now, key)();
  loaded.add(key);
  return exported;
}

export async function importBundled(key: string): Promise<unknown> {
  const namespace = await loaderOf(bundle?.later, key)();
  loaded.add(key);
  return asNamespace(namespace);
}

export const isOwnKey = (key: string): boolean => key.startsWith('./');

export const bundledRootOf = (name: string): string => `${FOLDER}${name}/`;

export function bundledPackageAt(root: string): BundledPackage | undefined {
  return root.startsWith(FOLDER) ? bundle?.packages[root.slice(FOLDER.length, -1)] : undefined;
}

/** The keys of a package's modules that this thread has loaded, in that order. */
export const loadedKeysOf = ({ keys }: BundledPackage): string[] =>
  [...loaded].filter((key) => keys.includes(key));

/** Grows whenever a module is loaded. */
export const loadedKeyCount = (): number => loaded.size;

export const bundledRoots = (): string[] => Object.keys(bundle?.packages ?? {}).map(bundledRootOf);
