/** Matches a function's free names with their values, giving all that is needed to rebuild it. */
import type { Analysis, FreeName } from '../analysis/analysis';
import { CaptureError } from '../base/errors';
import { UNDECLARED, UNREADABLE, isBuiltinGlobal, type Environment } from './environment';
import type { Prerequisites, Recipe } from './rebuild';
import { Refusal, writeError } from './refusal';
import { standInFor, withoutLoaderProxy } from './stand-ins';

export interface Bindings extends Prerequisites {
  readonly recipeJson: string;
  /** The recipe's constants and then its guarded names, with their values. */
  readonly names: readonly string[];
  readonly values: readonly unknown[];
}

const recipes = new WeakMap<Analysis, Map<string, string>>();

/** The value that a free name has, or `UNDECLARED` if every thread has its own, or none does. */
export function valueOf(name: string, environment: Environment): unknown {
  const standIn = standInFor(name);
  if (standIn) return standIn;
  const value = environment.lookUp(name);
  if (value !== UNDECLARED || isBuiltinGlobal(name)) return value;
  return name in globalThis ? Reflect.get(globalThis, name) : UNDECLARED;
}

/** Each thread has a global object of its own, so the user's data on it would go missing. */
function vetGlobalObject(name: string, { demand }: FreeName, analysis: Analysis): void {
  const store = analysis.writes.find((write) => write.name === name && write.by === 'store');
  if (store) throw writeError([name, ...store.path, store.key].join('.'));
  for (const key of demand.properties.keys()) {
    if (key in globalThis && !isBuiltinGlobal(key)) {
      throw new Refusal(`reads ${name}.${key}, which other threads lack. Copy it to a constant`);
    }
  }
}

function receiverOf(environment: Environment): unknown {
  const self = environment.lookUp('this');
  if (self !== UNDECLARED) return self;
  throw new Refusal(
    'is an arrow function that uses `this`, which cannot be read from outside. Write ' +
      '`const self = this` before it and use `self`, or list `this` with capture()',
  );
}

function classKey([name, ...path]: readonly string[], environment: Environment): unknown {
  const root = isBuiltinGlobal(name) ? Reflect.get(globalThis, name) : valueOf(name, environment);
  if (root === UNDECLARED || root === UNREADABLE) {
    throw new Refusal(
      `names a member with \`${name}\`, whose value is gone. Use that name in a method too`,
    );
  }
  return path.reduce((holder, key) => (holder as Record<string, unknown>)[key], root);
}

function recipeJsonFor(analysis: Analysis, variant: Omit<Recipe, 'text' | 'strict'>): string {
  const { file, line, column, constants, guarded, missing } = variant;
  const key = `${line} ${column} ${constants.join()} ${guarded.join()} ${missing.join()} ${file}`;
  if (!recipes.has(analysis)) recipes.set(analysis, new Map());
  const variants = recipes.get(analysis)!;
  if (!variants.has(key)) {
    const recipe: Recipe = {
      ...variant,
      text: analysis.text,
      strict: analysis.strict,
      isStraight: analysis.isStraight,
    };
    variants.set(key, JSON.stringify(recipe));
  }
  return variants.get(key)!;
}

export function bindingsOf(analysis: Analysis, environment: Environment, fn?: object): Bindings {
  if (analysis.obstacle) throw new Refusal(analysis.obstacle);
  const read = new Map<string, unknown>();
  const assigned = new Map<string, unknown>();
  const missing: string[] = [];
  for (const [name, use] of analysis.free) {
    if (name === 'this') continue;
    let value = withoutLoaderProxy(name, valueOf(name, environment), use.demand);
    if (value === UNDECLARED && name === analysis.ownName) value = fn;
    if (value !== UNDECLARED && value !== UNREADABLE) {
      (use.assigned ? assigned : read).set(name, value);
    } else if (value === UNDECLARED && isBuiltinGlobal(name)) {
      if (name === 'globalThis' || name === 'global') vetGlobalObject(name, use, analysis);
    } else if (environment.cureForUnlisted && !use.probed) {
      throw new CaptureError(`A work function uses \`${name}\`. ${environment.cureForUnlisted}.`);
    } else if (!use.probed || use.assigned) {
      missing.push(name);
    }
  }
  const { file, line, column: start = 0 } = environment.origin;
  const column = start + (analysis.indent ?? 0);
  const [constants, guarded] = [[...read.keys()], [...assigned.keys()]];
  const parent: unknown = analysis.isClass ? Object.getPrototypeOf(fn) : null;
  return {
    recipeJson: recipeJsonFor(analysis, { file, line, column, constants, guarded, missing }),
    names: [...constants, ...guarded],
    values: [...read.values(), ...assigned.values()],
    self: analysis.free.has('this') ? receiverOf(environment) : undefined,
    superclass: isUserVisibleParent(parent) ? parent : null,
    keys: analysis.keyPaths.map((path) => classKey(path, environment)),
  };
}

/** Whether a function's prototype is another function, and not just `Function.prototype`. */
export function isUserVisibleParent(parent: unknown): boolean {
  return typeof parent === 'function' && Object.hasOwn(parent, 'prototype');
}
