/**
 * Makes a function again from its text.
 *
 * The factory is a generator: it yields the function first and receives its variables second.
 * So functions that refer to each other can all exist before any is bound, and the variables are
 * still constants to the optimiser.
 */
import { CLASS_KEYS, SUPERCLASS } from '../analysis/classes';
import { ASKING, RECIPE } from '../analysis/inner-lists';
import { placeAfter } from '../analysis/positions';
import { Cache } from '../base/cache';
import { CaptureError, type CaptureWriteError } from '../base/errors';
import { methodsOf, textOf } from '../base/objects';
import { noteEvaluated } from '../inspector/evaluated';
import type { Origin } from '../modules/origin';
import { scriptNameFor } from '../modules/script-names';
import { evaluate } from '../platform/host';
import { asking } from './asking';
import {
  UNDECLARED,
  UNREADABLE,
  environmentOver,
  knownEnvironmentOf,
  knownEnvironments,
  type Environment,
} from './environment';
import { noteAccessors } from './privates';
import { overlaid } from './replaced-builtins';

/** All that a factory is compiled from. Every name in it came out of the parser. */
export interface Recipe extends Origin {
  /** Where it was written, if the file is a bundle. */
  readonly source?: Origin;
  readonly text: string;
  readonly strict: boolean;
  readonly isStraight?: boolean;
  /** Variables that the function only reads. */
  readonly constants: readonly string[];
  /** Variables that it assigns to, which throws. */
  readonly guarded: readonly string[];
  /** Names with no value to be had. Using one throws. */
  readonly missing: readonly string[];
}

/** What a function needs at the moment it is made. */
export interface Prerequisites {
  readonly self: unknown;
  readonly superclass: unknown;
  readonly keys: readonly unknown[];
}

export interface Rebuilt {
  readonly fn: object;
  /** The constants, and then the guarded variables. */
  readonly names: readonly string[];
  /** Supplies a value for each name. `refuse` makes the error for an assignment. */
  bind(values: readonly unknown[], refuse: (name: string) => CaptureWriteError): void;
}

type Steps = Generator<object, unknown, readonly unknown[]>;
type Factory = (this: unknown, superclass: unknown, keys: object) => Steps;

interface Compiled {
  readonly recipe: Recipe;
  readonly names: readonly string[];
  readonly factoryWith: (traps: object) => Factory;
  /** Makes a plain function in one step. */
  remake?: (...values: readonly unknown[]) => object;
}

export interface Ingredients {
  readonly recipe: Recipe;
  readonly values: readonly unknown[];
}

/** The variables of a rebuilt function whose text and constants are all there is to it. */
class Constants implements Ingredients, Environment {
  readonly recipe: Recipe;
  readonly origin: Origin;
  readonly place: Origin | undefined;

  constructor(
    readonly compiled: Compiled,
    readonly values: readonly unknown[],
  ) {
    const { recipe } = compiled;
    this.recipe = recipe;
    this.origin = recipe.source ?? recipe;
    this.place = recipe.source && recipe;
  }

  isStrict(): boolean {
    return this.recipe.strict;
  }

  lookUp(name: string): unknown {
    const index = this.compiled.names.indexOf(name);
    return index >= 0 ? this.values[index] : name === 'this' ? undefined : UNDECLARED;
  }
}

const compiledRecipes = new Cache<string, Compiled>();

/** Evaluates a recipe's text between two pieces of code. It keeps its file and its place there. */
export function compileAround(recipe: Recipe, before: string, after: string): unknown {
  const { text, file, line, column = 0 } = recipe;
  const head = `(${ASKING}, ${RECIPE}) => ${before}`;
  const margin = ' '.repeat(Math.max(0, line === 0 ? column - head.length : column));
  const name = file && `\n//# sourceURL=${scriptNameFor(file)}`;
  const code = head + '\n'.repeat(line) + margin + text + after + name;
  const made = (evaluate(code) as (...values: object[]) => object)(asking, recipe);
  noteEvaluated(file, code, made);
  return made;
}

export const strictnessOf = ({ strict }: Recipe): string => (strict ? "'use strict';" : '');

function compile(recipeJson: string): Compiled {
  const recipe = JSON.parse(recipeJson) as Recipe;
  const { constants, guarded, missing } = recipe;
  // `with` slows every lookup that passes through it, so only a function with traps gets one.
  const trapScope = guarded.length + missing.length > 0 ? 'with ($concrtTraps)' : '';
  const factoryWith = compileAround(
    recipe,
    `(function ($concrtTraps) { ${trapScope} return function* (${SUPERCLASS}, ${CLASS_KEYS}) ` +
      `{ ${strictnessOf(recipe)} const [${constants.join()}] = yield (`,
    '); }; })',
  ) as Compiled['factoryWith'];
  return { recipe, names: [...constants, ...guarded], factoryWith };
}

function refuseMissing(name: string): never {
  throw new CaptureError(
    `A work function uses \`${name}\`, which had not been set when the function moved ` +
      'to another thread. Give it a value before the parallel call.',
  );
}

/** Apart from `bind`, so that a function with no traps does not keep `refuse`, and its copy, alive. */
function setTraps(
  traps: object,
  recipe: Recipe,
  ...[values, refuse]: Parameters<Rebuilt['bind']>
): void {
  recipe.guarded.forEach((name, index) => {
    const get = () => values[recipe.constants.length + index];
    const set = () => {
      throw refuse(name);
    };
    Object.defineProperty(traps, name, { get, set });
  });
  for (const name of recipe.missing) {
    const use = () => refuseMissing(name);
    Object.defineProperty(traps, name, { get: use, set: use });
  }
}

/** A method may move on without its class, and has the same variables. */
function shareWithMethods(type: object, recipe: Recipe): void {
  const [around, ownName] = [knownEnvironmentOf(type)!, /^class\s+([\w$]+)/.exec(recipe.text)?.[1]];
  for (const method of methodsOf(type)) {
    const read = (): Environment => {
      const before = recipe.text.slice(0, Math.max(0, recipe.text.indexOf(textOf(method))));
      return {
        origin: placeAfter(around.origin, before),
        place: around.place && placeAfter(around.place, before),
        isStrict: () => true,
        lookUp: (name) => (name === ownName ? type : around.lookUp(name)),
      };
    };
    knownEnvironments.set(method, { read });
  }
}

/** Makes the function of a recipe, given as JSON. Each recipe is compiled once on a thread. */
export function rebuild(recipeJson: string, { self, superclass, keys }: Prerequisites): Rebuilt {
  const compiled = compiledRecipes.obtain(recipeJson, compile);
  const { recipe, names, factoryWith } = compiled;
  const traps = Object.create(null) as object;
  const keyHolder = Object.fromEntries(keys.map((key, index) => [`key${index}`, key]));
  const steps = factoryWith(traps).call(self, superclass, keyHolder);
  const fn = steps.next().value as object;
  if (keyHolder.privates) noteAccessors(fn, keyHolder.privates);

  const setVariables: Rebuilt['bind'] = (given, refuse) => {
    const values = given.map((value, index) => overlaid(value, names[index]));
    steps.next(values);
    setTraps(traps, recipe, values, refuse);
    const isPlain = recipe.guarded.length + recipe.missing.length === 0 && self === undefined;
    if (isPlain && keys.length === 0 && !keyHolder.privates)
      return knownEnvironments.set(fn, new Constants(compiled, values));
    const variables = new Map(names.map((name, index) => [name, values[index]]));
    variables.set(CLASS_KEYS, keyHolder).set('this', self);
    for (const name of recipe.missing) variables.set(name, UNREADABLE);
    knownEnvironments.set(fn, {
      ...environmentOver(variables, recipe.source ?? recipe),
      place: recipe.source && recipe,
      isStrict: () => recipe.strict,
    });
  };
  const bind: Rebuilt['bind'] = (given, refuse) => {
    setVariables(given, refuse);
    if (/^class\b/.test(recipe.text)) shareWithMethods(fn, recipe);
  };
  return { fn, names, bind };
}

/** What a rebuilt function was made from, if its text and its constants are all there is to it. */
export function ingredientsOf(fn: object): Ingredients | undefined {
  const known = knownEnvironments.get(fn);
  return known instanceof Constants ? known : undefined;
}

/** A function like one that has ingredients, and is no class, over other values. */
export function remake(like: object, values: readonly unknown[]): object {
  const { compiled, recipe } = knownEnvironments.get(like) as Constants;
  compiled.remake ??= compileAround(
    recipe,
    `(function (${recipe.constants.join()}) { ${strictnessOf(recipe)} return (`,
    '); })',
  ) as NonNullable<Compiled['remake']>;
  const fn = compiled.remake(...values);
  knownEnvironments.set(fn, new Constants(compiled, values));
  const { name } = like as { name: string };
  return name === '' ? fn : Object.defineProperty(fn, 'name', { value: name });
}
