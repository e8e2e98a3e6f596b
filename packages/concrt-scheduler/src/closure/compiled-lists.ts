/**
 * Reads a function's variables from the list that the compiler gave it.
 *
 * A bundler and a minifier may have rewritten both since. So the names come from the list's own
 * text, and a list that lacks one which the function now uses is not used at all.
 */
import type { Analysis } from '../analysis/analysis';
import { placeAfter } from '../analysis/positions';
import { Cache } from '../base/cache';
import { textOf } from '../base/objects';
import { loadedKeyCount } from '../modules/bundled-modules';
import { callSiteOf, type Origin } from '../modules/origin';
import { isAbsolutePath, programFile } from '../modules/packages';
import { readText } from '../platform/files';
import { isNode } from '../base/runtimes';
import { UNDECLARED, UNREADABLE, isBuiltinGlobal, type Environment } from './environment';
import { marks, type CompiledList } from './hooks';
import { unlistedPart, variablesFrom, type Path } from './listed-parts';
import { keepName, standInFor } from './stand-ins';
import { Template } from './template';

type Entries = ReturnType<CompiledList>;

/** How a list reads one name. */
interface Variable {
  /** The index of the entry that reads all of it, or -1. */
  whole: number;
  /** The entries that read a part of it, and their paths. */
  readonly parts: number[];
  readonly paths: Path[];
  /** It is called for what is read. */
  readonly isCalled: boolean;
}

const FIRST_READER = 2;
const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
/** webpack reads an import of CommonJS as `name()` or `name().member`. */
const READER = new RegExp(
  String.raw`^(?:\(\)=>|function\(\)\{return)\(?(?<name>${NAME})(?<call>\(\))?\)?(?<keys>(?:\.${NAME})*)\)?;?\}?$`,
  'u',
);

/** A minifier writes these in other ways, and at times not everywhere. */
const CONSTANT = /^(undefined|NaN|Infinity)$/;

const NAMER = /^\(\)\s*=>(?:\s|\/\*.*?\*\/)*([\w$]+)\(function\b/;

const GIVING = new Template(function (value: unknown) {
  return () => value;
});

const listings = new Cache<string, Listing>();
const bundleTexts = new Cache<string, string>();
const compiledFiles = new Set<string>();

/** The files of the lists that this thread has read. */
export const filesWithLists = (): ReadonlySet<string> => compiledFiles;

/** As far as this thread has seen. */
export const isProgramCompiled = (): boolean => compiledFiles.size > 0 || loadedKeyCount() > 0;

function read(reader: () => unknown): unknown {
  try {
    return reader();
  } catch (error) {
    return /not defined|find variable/.test((error as Error).message) ? UNDECLARED : UNREADABLE;
  }
}

const isReadable = (value: unknown): boolean => value !== UNDECLARED && value !== UNREADABLE;

function parseReader(reader: object): { name?: string; call?: string; keys?: string } {
  const text = textOf(reader).replace(/\/\*[^]*?\*\/|\s+|['"]use strict['"];/g, '');
  return READER.exec(text.replace(/\[['"`]([\w$]+)['"`]\]/g, '.$1'))?.groups ?? {};
}

/** Where a function of some text was written, and where a bundler has put it. */
interface Places {
  readonly origin: Origin;
  readonly place?: Origin;
  /** Each of the function's names is listed, at least in part. */
  readonly isCovered: boolean;
}

/** What all the lists of one text have in common. */
class Listing {
  readonly variables = new Map<string, Variable>();
  /** What `keepNames` calls its helper, once minified. */
  readonly namer: string | undefined;
  readonly isStrict: boolean;
  readonly isDotted: boolean;
  private readonly origin: Origin;
  /** Set for a bundle, whose sites are relative. */
  private readonly bundleFile: string | undefined;
  private readonly places = new Map<Analysis, Places>();

  constructor(entries: Entries) {
    const [site, probe] = entries;
    const [, file, line, column] = /^(.*):(\d+):(\d+)$/s.exec(site)!;
    this.origin = { file, line: Number(line), column: Number(column) };
    this.isStrict = probe((self) => self === undefined);
    const locate = (): string => callSiteOf(locate).file;
    // Bun and Deno show a call's place through the source map.
    if (!isAbsolutePath(file)) this.bundleFile = isNode ? probe(locate) : programFile();
    compiledFiles.add(this.bundleFile || file);
    for (let at = FIRST_READER; at < entries.length; at++) {
      this.namer ??= NAMER.exec(textOf(entries[at] as object))?.[1];
      const { name, call, keys } = parseReader(entries[at] as object);
      if (name === undefined) continue;
      const variable = this.variables.get(name) ?? {
        whole: -1,
        parts: [],
        paths: [],
        isCalled: call !== undefined,
      };
      this.variables.set(name, variable);
      if (keys === '') variable.whole = at;
      else {
        variable.parts.push(at);
        variable.paths.push(`${name}${keys}`.split('.'));
      }
    }
    this.isDotted = [...this.variables.values()].some(({ whole }) => whole < 0);
  }

  /** Undefined for a function that a decorator has put in a method's place. */
  placesOf(fn: object, analysis: Analysis): Places | undefined {
    if (this.places.has(analysis)) return this.places.get(analysis);
    const [text, around] = [textOf(fn), textOf(marks.owners.get(fn) ?? fn)];
    if (!around.includes(text)) return undefined;
    const isCovered = [...analysis.free.keys()].every(
      (name) =>
        this.variables.has(name) ||
        name === analysis.ownName ||
        name === this.namer ||
        CONSTANT.test(name) ||
        standInFor(name),
    );
    const origin = placeAfter(this.origin, around.slice(0, around.indexOf(text)));
    const places = { origin, place: this.placeInBundle(text), isCovered };
    this.places.set(analysis, places);
    return places;
  }

  private placeInBundle(text: string): Origin | undefined {
    const file = this.bundleFile;
    if (!file) return undefined;
    const bundle = bundleTexts.obtain(file, readText);
    return placeAfter({ file, line: 0 }, bundle.slice(0, Math.max(0, bundle.indexOf(text))));
  }
}

class CompiledVariables implements Environment {
  constructor(
    private readonly listing: Listing,
    private readonly entries: Entries,
    readonly origin: Origin,
    readonly place: Origin | undefined,
  ) {}

  isStrict(): boolean {
    return this.listing.isStrict;
  }

  lookUp(name: string): unknown {
    const variable = this.listing.variables.get(name);
    if (variable === undefined) return name === this.listing.namer ? keepName : UNDECLARED;
    const value = variable.whole < 0 ? this.partsOf(name, variable) : this.valueAt(variable.whole);
    if (variable.isCalled && isReadable(value)) return GIVING.wrap(read, value);
    return name in globalThis &&
      isBuiltinGlobal(name) &&
      Object.is(value, Reflect.get(globalThis, name))
      ? UNDECLARED
      : value;
  }

  private valueAt(at: number): unknown {
    return read(this.entries[at] as () => unknown);
  }

  private partsOf(name: string, { parts, paths }: Variable): unknown {
    const values = parts.map((at) => this.valueAt(at));
    return values.every(isReadable) ? variablesFrom(paths, values)[name] : UNREADABLE;
  }
}

export const hasCompiledList = (fn: object): boolean => marks.listOf(fn) !== undefined;

/** Undefined if the function has no list, or one that no longer fits it. */
export function compiledEnvironmentOf(fn: object, analysis: Analysis): Environment | undefined {
  const list = marks.listOf(fn);
  if (list === undefined) return undefined;
  const entries = list();
  const text = textOf(list);
  let listing = listings.get(text);
  if (listing === undefined) listings.set(text, (listing = new Listing(entries)));
  const places = listing.placesOf(fn, analysis);
  if (!places?.isCovered) return undefined;
  const variables = new CompiledVariables(listing, entries, places.origin, places.place);
  if (!listing.isDotted) return variables;
  for (const [name, { demand }] of analysis.free)
    if (unlistedPart(name, variables.lookUp(name), demand, false) !== undefined) return undefined;
  return variables;
}
