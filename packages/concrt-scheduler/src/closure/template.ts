/**
 * A piece of the library's own code, compiled anew for each function of the user's that it calls.
 * One copy for all would see many callees, and V8 would stop inlining them.
 */
import { LIGHT_MARK, WRAPPER_MARK, isPlainlyLight } from '../analysis/plainly-light';
import { Cache } from '../base/cache';
import { textOf } from '../base/objects';
import { UNKNOWN_ORIGIN } from '../modules/origin';
import { evaluate } from '../platform/host';
import { rebuild, type Recipe } from './rebuild';
import { refuseAssignment } from './refusal';
import { keepName } from './stand-ins';

const NO_PREREQUISITES = { self: undefined, superclass: null, keys: [] };

let lastNumber = 0;

/** Makes a text unlike any other, so that it gets code and a site of its own. */
const numbered = (text: string, mark = ''): string =>
  text.replace('=>', () => `=> /* ${++lastNumber}${mark} */`);

function parametersOf(fn: object): string[] {
  return /\(([^)]*)\)/.exec(textOf(fn))![1].match(/[^\s,]+/g) ?? [];
}

const compiled = new Cache<string, unknown>();

export class Template<Values extends unknown[], Made extends object> {
  private readonly recipes = new Cache<string, string>();
  private readonly results = new Cache<string, Made>();

  /** @param source a `function` with plain parameters, which uses no outside name but globals */
  constructor(private readonly source: (...values: Values) => Made) {}

  /** Evaluates an arrow function that the library has written, once for each list of callees and kind of data. */
  static compile(text: string, callees: readonly object[], kind = ''): unknown {
    const key = text + kind + callees.map(textOf).join();
    return compiled.obtain(key, () => evaluate(`'use strict'; ${numbered(text)}`));
  }

  /**
   * The arrow function that the source returns for these values, as a work function that moves
   * between threads without the inspector.
   * @param callee the user's function that it calls
   */
  wrap(callee: object, ...values: Values): Made {
    const recipeJson = this.recipes.obtain(textOf(callee), () => {
      const own = textOf(this.source(...values));
      const isLight = isPlainlyLight(textOf(callee)) && !/\b(for|while)\b/.test(own);
      const text = numbered(own, isLight ? LIGHT_MARK : WRAPPER_MARK);
      const variables = { constants: parametersOf(this.source), guarded: [], missing: [] };
      const recipe: Recipe = { ...UNKNOWN_ORIGIN, ...variables, text, strict: true };
      return JSON.stringify(recipe);
    });
    const { fn, bind } = rebuild(recipeJson, NO_PREREQUISITES);
    bind(values, refuseAssignment);
    return fn as Made;
  }

  /** What a source with no parameters returns, kept for each callee and each kind of data. */
  specialise(callee: object | undefined, kind: string): Made {
    return this.results.obtain(kind + (callee ? textOf(callee) : ''), () => {
      const text = numbered(`(__name) => { 'use strict'; return (${textOf(this.source)})(); }`);
      return (evaluate(text) as (helper: typeof keepName) => Made)(keepName);
    });
  }
}
