/**
 * Small pieces of the library's own code, compiled once for each function of the user's that they
 * call. One copy for all would see many callees, and V8 would stop inlining them.
 */
import { evaluate } from '../platform/host';
import { textOf } from './analysis';
import { rebuild, type Recipe } from './rebuild';
import { writeError } from './refusal';
import { keepName } from './stand-ins';

const MAX_CACHED = 10_000;
const NO_PREREQUISITES = { self: undefined, superclass: null, keys: [] };

const recipes = new Map<string, Map<string, string>>();
const specialised = new WeakMap<object, Map<string, unknown>>();
let lastNumber = 0;

function cached<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  if (!cache.has(key)) {
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(key, make());
  }
  return cache.get(key)!;
}

/**
 * Makes a work function from a template: the text of an arrow function with a block body, over the
 * given variables. It moves between threads without the inspector.
 * @param callee the user's function that it calls
 */
export function wrap<Wrapper>(
  template: string,
  callee: object,
  variables: Record<string, unknown>,
): Wrapper {
  const recipeJson = cached(
    cached(recipes, template, () => new Map<string, string>()),
    textOf(callee),
    () => {
      const text = template.replace('{', `{ /* ${++lastNumber} */`);
      const constants = Object.keys(variables);
      const recipe: Recipe = {
        text,
        constants,
        strict: true,
        guarded: [],
        missing: [],
        file: '',
        line: 0,
      };
      return JSON.stringify(recipe);
    },
  );
  const { fn, names, bind } = rebuild(recipeJson, NO_PREREQUISITES);
  bind(
    names.map((name) => variables[name]),
    writeError,
  );
  return fn as Wrapper;
}

/** A private compilation of a function that uses no outside names, one for each key. */
export function specialise<Kernel extends object>(kernel: Kernel, key: string): Kernel {
  if (!specialised.has(kernel)) specialised.set(kernel, new Map());
  return cached(specialised.get(kernel)!, key, () => {
    const text = `(__name) => { 'use strict'; /* ${++lastNumber} */ return ${textOf(kernel)}; }`;
    return (evaluate(text) as (helper: typeof keepName) => Kernel)(keepName);
  }) as Kernel;
}
