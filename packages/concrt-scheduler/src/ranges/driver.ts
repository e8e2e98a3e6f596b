/**
 * The innermost loop of `parallelFor`. Each body's text gets a driver of its own, so that V8 sees
 * one callee there and inlines it, however many other bodies have run.
 *
 * A copy's driver goes further: it holds the body's text and takes the captures as parameters,
 * so V8 checks each typed array once for a grain, and not once for each iteration. One that keeps
 * meeting the same typed arrays is compiled again with those as constants, which for the lightest
 * bodies is two or three times as fast.
 */
import type { Analysis } from '../analysis/analysis';
import { Cache } from '../base/cache';
import { CaptureError } from '../base/errors';
import { isObject, textOf } from '../base/objects';
import { bindingsOf, valueOf } from '../closure/bindings';
import { UNDECLARED, type Environment } from '../closure/environment';
import { environmentOf } from '../closure/reader';
import {
  compileAround,
  ingredientsOf,
  rebuild,
  remake,
  strictnessOf,
  type Ingredients,
  type Recipe,
} from '../closure/rebuild';
import { Refusal, refuseAssignment } from '../closure/refusal';
import { words } from '../memory/arena';
import type { Origin } from '../modules/origin';
import { evaluate } from '../platform/host';
import { requireSynchronous } from '../sharing/site';
import { FACTORY, HEAD, LOOP, bareLoopFor } from './loop-texts';

export type LoopBody = (index: number) => unknown;

/** Of one class whoever runs the driver, or V8 would discard its code at each change. */
export class Cursor {
  running = 0;
}

/**
 * Calls a body for `count` indices from `index` on. It may stop early, after at least one, and does
 * if the arena's epoch is no longer `epoch`. Keeps `cursor.running` at the index of the present call.
 * @returns how many calls it made
 */
export type Driver = (
  index: number,
  step: number,
  count: number,
  epoch: number,
  cursor: Cursor,
) => number;

/** V8 may hold a whole number as a double, and would then compile the body for doubles. */
export const asSmall = (whole: number): number => ((whole | 0) === whole ? whole | 0 : whole);

/** A driver with parameters after its own five: the body, or the body's captures. */
type OpenDriver = (...parameters: unknown[]) => number;
type DriverFactory = (
  shared: Int32Array,
  check: typeof requireSynchronous,
  fixed?: readonly unknown[],
) => OpenDriver;

/** At 2 ns saved on each, this many iterations repay compiling. */
const ITERATIONS_UNTIL_FIXED = 2_000_000;
/**
 * A new driver starts with short calls. V8 would optimise it from the middle of one long call alone,
 * discard that code at the next, and at times never try again.
 */
const [SHORT_CALLS, SHORT_COUNT] = [6, 67];
/**
 * V8 optimises a bare driver whole only after many calls, so its first grains are cut up. Later ones
 * are not: a sum of large vectors evicts the caller's code, and each return then costs a microsecond.
 */
const [CUT_CALLS, CUT_COUNT] = [1024, 16_384];
/** For each recipe: enough for a few buffers that take turns. */
const MAX_INLININGS = 8;

/** A recipe's driver for one set of typed arrays. */
interface Inlining {
  readonly general: OpenDriver;
  iterations: number;
  /** Of the driver in use. */
  cutCalls: number;
  /** It holds the arrays, and so is let go at each full collection. */
  fixed?: WeakRef<OpenDriver>;
}

interface LatestTwin {
  readonly twin: LoopBody;
  readonly origin: Origin;
  /** Its free names that are no variables. */
  readonly globals: readonly string[];
}

/** A twin holds arrays, and so is let go at each full collection. */
const latestTwins = new WeakMap<Analysis, WeakRef<LatestTwin>>();
const generalDrivers = [new WeakMap<Recipe, OpenDriver>(), new WeakMap<Recipe, OpenDriver>()];
const callingDrivers = new Cache<string, OpenDriver>();
const inlinings = new WeakMap<Recipe, Map<string, Inlining>>();
/** Names for typed arrays, which keep none alive. */
const viewNumbers = new WeakMap<object, number>();
let [compiled, lastView] = [0, 0];

function compileCallingDriver(): OpenDriver {
  // The number defeats V8's cache of evaluated text, which would share the type feedback.
  const factory = evaluate(`${FACTORY} ${HEAD}, $concrtBody) { /* ${compiled++} */ ${LOOP} }`);
  return (factory as DriverFactory)(words, requireSynchronous);
}

function callingDriver(body: LoopBody, key: string): Driver {
  const open = callingDrivers.obtain(key, compileCallingDriver);
  return (index, step, count, epoch, cursor) => open(index, step, count, epoch, cursor, body);
}

export function driverOfOriginal(body: LoopBody, text: string): Driver {
  return callingDriver(body, text);
}

export function driverOfCopy(body: LoopBody): Driver {
  const ingredients = ingredientsOf(body);
  // A copy is another function to V8 than its original, so the two must not share a driver.
  return ingredients ? inliningDriver(ingredients) : callingDriver(body, `copy ${textOf(body)}`);
}

/**
 * A twin of a body for the caller's own use, which has an inlining driver. It is over the very
 * values, with no copy made. The body must be straight, so that its variables cannot change meanwhile.
 */
export function twinOverVariables(body: LoopBody, analysis: Analysis): LoopBody | undefined {
  try {
    const environment = environmentOf(body, analysis);
    const latest = latestTwins.get(analysis)?.deref();
    const revised = latest && reviseTwin(latest, environment);
    if (revised) return revised;
    const bindings = bindingsOf(analysis, environment, body);
    if (!bindings.isPlain || !bindings.values.every(isInert)) return undefined;
    const { fn, bind } = rebuild(bindings.recipeJson, bindings);
    bind(bindings.values, refuseAssignment);
    const twin = Object.defineProperty(fn as LoopBody, 'name', { value: body.name });
    const globals = [...analysis.free.keys()].filter((name) => !bindings.names.includes(name));
    latestTwins.set(analysis, new WeakRef({ twin, origin: environment.origin, globals }));
    return twin;
  } catch (error) {
    if (error instanceof CaptureError || error instanceof Refusal) return undefined;
    throw error;
  }
}

/** The latest twin over the variables as they are now, if these are of the same kinds. */
function reviseTwin(
  { twin, origin, globals }: LatestTwin,
  environment: Environment,
): LoopBody | undefined {
  if (environment.origin !== origin) return undefined;
  for (let at = 0; at < globals.length; at++)
    if (valueOf(globals[at], environment) !== UNDECLARED) return undefined;
  const { recipe, values } = ingredientsOf(twin)!;
  let revised: unknown[] | undefined;
  for (let at = 0; at < values.length; at++) {
    const value = environment.lookUp(recipe.constants[at]);
    if (Object.is(value, values[at])) continue;
    if (typeof value === 'symbol' || !isInert(value)) return undefined;
    (revised ??= values.slice())[at] = value;
  }
  return revised ? (remake(twin, revised) as LoopBody) : twin;
}

/** Any other object could run code of its own, from a getter. */
const isInert = (value: unknown): boolean => !isObject(value) || ArrayBuffer.isView(value);

/** @param fixed values for the recipe's constants, of which it keeps the typed arrays */
function compileInlining(recipe: Recipe, isBare: boolean, fixed: readonly unknown[]): OpenDriver {
  const isFixed = (index: number) => ArrayBuffer.isView(fixed[index]);
  const { constants } = recipe;
  const declared = constants.map((name, at) =>
    isFixed(at) ? `const ${name} = $concrtFixed[${at}];` : '',
  );
  const parameters = constants.map((name, at) => `, ${isFixed(at) ? `$concrtUnused${at}` : name}`);
  const factory = compileAround(
    recipe,
    `${FACTORY} { /* ${compiled++} */ ${declared.join('')} return ${HEAD}${parameters.join('')}) ` +
      `{ ${strictnessOf(recipe)} const $concrtBody = (`,
    `); ${isBare ? bareLoopFor(recipe.text) : LOOP} }; }`,
  );
  return (factory as DriverFactory)(words, requireSynchronous, fixed);
}

function numberOfView(view: object): number {
  if (!viewNumbers.has(view)) viewNumbers.set(view, ++lastView);
  return viewNumbers.get(view)!;
}

function generalDriver(recipe: Recipe, isBare: boolean): OpenDriver {
  const drivers = generalDrivers[Number(isBare)];
  if (!drivers.has(recipe)) drivers.set(recipe, compileInlining(recipe, isBare, []));
  return drivers.get(recipe)!;
}

function inliningFor({ recipe, values }: Ingredients, isBare: boolean): Inlining {
  let key = isBare ? 'bare' : '';
  for (let at = 0; at < values.length; at++)
    key += ArrayBuffer.isView(values[at]) ? `,${numberOfView(values[at] as object)}` : ',';
  let known = inlinings.get(recipe);
  if (!known) inlinings.set(recipe, (known = new Map()));
  let inlining = known.get(key);
  if (inlining) return inlining;
  if (known.size === MAX_INLININGS) known.clear();
  const iterations = values.some(ArrayBuffer.isView) ? 0 : -Infinity;
  known.set(key, (inlining = { general: generalDriver(recipe, isBare), iterations, cutCalls: 0 }));
  return inlining;
}

export function inliningDriver(ingredients: Ingredients): Driver {
  const { recipe, values } = ingredients;
  const isBare = recipe.isStraight === true && values.every(isInert);
  const inlining = inliningFor(ingredients, isBare);
  let fixed = inlining.fixed?.deref();
  let shortCallsLeft = 0;
  return (index, step, count, epoch, cursor) => {
    if (!fixed && (inlining.iterations += count) > ITERATIONS_UNTIL_FIXED) {
      inlining.iterations = inlining.cutCalls = 0;
      inlining.fixed = new WeakRef((fixed = compileInlining(recipe, isBare, values)));
      shortCallsLeft = SHORT_CALLS;
    }
    const open = fixed ?? inlining.general;
    const most = shortCallsLeft-- > 0 ? Math.min(count, SHORT_COUNT) : count;
    if (!isBare || inlining.cutCalls > CUT_CALLS)
      return open(index, step, most, epoch, cursor, ...values);
    for (let left = most; left > 0; left -= CUT_COUNT, index += CUT_COUNT * step) {
      inlining.cutCalls++;
      open(index, step, Math.min(left, CUT_COUNT), epoch, cursor, ...values);
    }
    return most;
  };
}
