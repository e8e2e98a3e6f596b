/** Matches a function's free names with their values, giving all that is needed to rebuild it. */
import type { Analysis, FreeName } from '../analysis/analysis';
import type { ComputedKey } from '../analysis/classes';
import { withLists } from '../analysis/inner-lists';
import { IMPORT, IMPORT_META } from '../analysis/surroundings';
import { CaptureError, CaptureWriteError } from '../base/errors';
import { isLayerExport, layers } from '../base/layers';
import { isUserVisibleParent, ownValue, textOf } from '../base/objects';
import { importFrom, importMetaOf, loadersOfProgram } from '../modules/loading';
import type { Origin } from '../modules/origin';
import {
  UNDECLARED,
  UNREADABLE,
  isBuiltinGlobal,
  isWindowGlobal,
  type Environment,
} from './environment';
import type { Prerequisites, Recipe } from './rebuild';
import { Refusal } from './refusal';
import { overlayBehind, replacementFor } from './replaced-builtins';
import { standInFor, withoutLoaderProxy } from './stand-ins';
import { Template } from './template';

export interface Bindings extends Prerequisites {
  readonly recipeJson: string;
  /** The recipe's constants and then its guarded names, with their values. */
  readonly names: readonly string[];
  readonly values: readonly unknown[];
  /** Its text and its constants are all there is to it. */
  readonly isPlain: boolean;
}

export interface Leniency {
  /** The function is a set-up, and so may write to the global object. */
  readonly isSetUp?: boolean;
  /** Whether a replaced built-in can go along. Without this, none does. */
  readonly travels?: (replacement: object) => boolean;
}

type Variant = Omit<Recipe, 'text'>;

const IMPORTING = new Template(function (load: typeof importFrom, file: string, loaders: string) {
  return (specifier: string, options?: object) => load(file, loaders, specifier, options);
});

const importerFor = (file: string): object =>
  IMPORTING.wrap(importFrom, importFrom, file, loadersOfProgram());

const placeOf = ({ place, origin }: Environment): Origin => place ?? origin;

const recipes = new WeakMap<Analysis, Map<string, string>>();

/** The value that a free name has, or `UNDECLARED` if every thread has its own, or none does. */
export function valueOf(name: string, environment: Environment): unknown {
  const standIn = standInFor(name);
  if (standIn) return standIn;
  const value = overlayBehind(environment.lookUp(name));
  if (value === UNDECLARED && name === IMPORT) return importerFor(placeOf(environment).file);
  if (value === UNDECLARED && name === IMPORT_META) return importMetaOf(placeOf(environment).file);
  if (value !== UNDECLARED || isBuiltinGlobal(name)) return value;
  return name in globalThis && !isWindowGlobal(name) ? Reflect.get(globalThis, name) : UNDECLARED;
}

/** Each thread has a global object of its own, so the user's data on it would go missing. */
function vetGlobalObject(name: string, { demand }: FreeName, analysis: Analysis): void {
  const store = analysis.writes.find((write) => write.name === name && write.by === 'store');
  if (store) {
    throw new CaptureWriteError(
      `A work function writes to \`${[name, ...store.path, store.key].join('.')}\`, but each thread has a global object of its own. ` +
        'Do that inside everywhere(() => …).',
    );
  }
  for (const key of demand.properties.keys()) {
    if (key in globalThis && !isBuiltinGlobal(key)) {
      throw new Refusal(`reads ${name}.${key}, which other threads lack. Copy it to a constant`);
    }
  }
}

function selfOf(environment: Environment): unknown {
  const self = environment.lookUp('this');
  if (self !== UNDECLARED) return self;
  throw new Refusal(
    'is an arrow function whose `this` cannot be read from here. Write `const self = this` before it, and use `self`',
  );
}

/** A method shows its key on the class. A field's has to come from a variable. */
function classKey(
  type: object,
  { isStatic, text, path }: ComputedKey,
  environment: Environment,
): unknown {
  const holder = isStatic ? type : (ownValue(type, 'prototype') as object);
  const isIt = (part: unknown) => typeof part === 'function' && text.endsWith(textOf(part));
  const key = Reflect.ownKeys(holder).find((each) =>
    Object.values(Object.getOwnPropertyDescriptor(holder, each)!).some(isIt),
  );
  if (key !== undefined) return key;
  const [name = '', ...keys] = path ?? [];
  const root = isBuiltinGlobal(name) ? Reflect.get(globalThis, name) : valueOf(name, environment);
  if (root === UNDECLARED || root === UNREADABLE) {
    throw new Refusal(
      'computes the name of a field from a value that is gone. Set that field in the constructor',
    );
  }
  return keys.reduce((value, each) => (value as Record<string, unknown>)[each], root);
}

/** Whether a function seems to name a part of this library, and so may hand it closures. */
function mayFork({ free }: Analysis, variables: ReadonlyMap<string, unknown>): boolean {
  const isLayerName = (key: string) => layers.some(({ exports }) => Object.hasOwn(exports, key));
  return [...variables].some(
    ([name, value]) =>
      isLayerExport(value) || [...free.get(name)!.demand.properties.keys()].some(isLayerName),
  );
}

function textFor(analysis: Analysis, { constants, guarded, missing }: Variant): string {
  const declared = [...constants, ...guarded, ...missing].map(
    (name) => [name, !missing.includes(name)] as const,
  );
  return withLists(analysis.text, new Map(declared));
}

function recipeJsonFor(
  analysis: Analysis,
  variant: Variant,
  variables: ReadonlyMap<string, unknown>,
): string {
  const { file, line, column, constants, guarded, missing, strict } = variant;
  const key = `${line} ${column} ${strict} ${constants.join()} ${guarded.join()} ${missing.join()} ${file}`;
  if (!recipes.has(analysis)) recipes.set(analysis, new Map());
  const variants = recipes.get(analysis)!;
  if (!variants.has(key)) {
    // A class's methods are known by their texts.
    const getsLists = !analysis.isClass && !analysis.compiledText && mayFork(analysis, variables);
    const recipe: Recipe = {
      ...variant,
      text: getsLists ? textFor(analysis, variant) : (analysis.compiledText ?? analysis.text),
      isStraight: analysis.isStraight,
    };
    variants.set(key, JSON.stringify(recipe));
  }
  return variants.get(key)!;
}

export function bindingsOf(
  analysis: Analysis,
  environment: Environment,
  fn?: object,
  { isSetUp, travels }: Leniency = {},
): Bindings {
  if (analysis.obstacle) throw new Refusal(analysis.obstacle);
  const read = new Map<string, unknown>();
  const assigned = new Map<string, unknown>();
  const missing: string[] = [];
  for (const [name, use] of analysis.free) {
    if (name === 'this') continue;
    let value = withoutLoaderProxy(name, valueOf(name, environment), use.demand);
    if (value === UNDECLARED && name === analysis.ownName) value = fn;
    if (value === UNDECLARED && travels && !isSetUp)
      value = replacementFor(name, use.demand, travels) ?? value;
    if (value !== UNDECLARED && value !== UNREADABLE) {
      (use.assigned ? assigned : read).set(name, value);
    } else if (value === UNDECLARED && isBuiltinGlobal(name)) {
      if (!isSetUp && /^(globalThis|global|self)$/.test(name)) vetGlobalObject(name, use, analysis);
    } else if (environment.cureForUnlisted && !use.probed) {
      throw new CaptureError(`A work function uses \`${name}\`. ${environment.cureForUnlisted}.`);
    } else if (value === UNREADABLE ? !use.probed || use.assigned : use.assigned) {
      missing.push(name);
    }
  }
  const { file, line, column: start = 0 } = placeOf(environment);
  const column = start + (analysis.indent ?? 0);
  const [constants, guarded] = [[...read.keys()], [...assigned.keys()]];
  const strict =
    analysis.strict && (environment.isStrict?.() ?? !(fn && Object.hasOwn(fn, 'caller')));
  const { origin } = environment;
  const source = environment.place && {
    file: origin.file,
    line: origin.line,
    column: origin.column,
  };
  const variant = { file, line, column, source, constants, guarded, missing, strict };
  const parent: unknown = analysis.isClass ? Object.getPrototypeOf(fn) : null;
  return {
    recipeJson: recipeJsonFor(analysis, variant, read),
    names: [...constants, ...guarded],
    values: [...read.values(), ...assigned.values()],
    isPlain: guarded.length + missing.length === 0 && !analysis.free.has('this'),
    self: analysis.free.has('this') ? selfOf(environment) : undefined,
    superclass: isUserVisibleParent(parent) ? parent : null,
    keys: analysis.classFacts?.computedKeys.map((key) => classKey(fn!, key, environment)) ?? [],
  };
}
