/**
 * The innermost loop of `parallelFor`. Each body's text gets a driver of its own, so that V8 sees
 * one callee there and inlines it, however many other bodies have run.
 *
 * A copy's driver goes further: it holds the body's text and takes the captures as parameters,
 * so V8 checks each typed array once for a grain, and not once for each iteration.
 */
import type { Analysis } from '../analysis/analysis';
import { Cache } from '../base/cache';
import { CaptureError } from '../base/errors';
import { isObject, textOf } from '../base/objects';
import { bindingsOf } from '../closure/bindings';
import { environmentOf } from '../closure/reader';
import {
  compileAround,
  ingredientsOf,
  rebuild,
  strictnessOf,
  type Ingredients,
  type Recipe,
} from '../closure/rebuild';
import { Refusal, refuseAssignment } from '../closure/refusal';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { evaluate } from '../platform/host';
import { requireSynchronous } from '../sharing/site';

export type LoopBody = (index: number) => unknown;

/**
 * Calls a body for `count` indices from `index` on. Stops early, after at least one, if `epoch`
 * is no longer `epoch`. Keeps `cursor.progress` at the number of calls that have returned.
 * @returns how many calls it made
 */
export type Driver = (
  index: number,
  step: number,
  count: number,
  epoch: number,
  cursor: { progress: number },
) => number;

/** A driver with parameters after its own five: the body, or the body's captures. */
type OpenDriver = (...parameters: unknown[]) => number;
type DriverFactory = (shared: Int32Array, check: typeof requireSynchronous) => OpenDriver;

const HEAD =
  '($concrtWords, $concrtCheck) => function ($concrtAt, $concrtStep, $concrtCount, $concrtEpoch, $concrtCursor';
const LOOP = `
  let $concrtDone = 0;
  do {
    $concrtCursor.progress = $concrtDone;
    const $concrtResult = $concrtBody($concrtAt);
    if (typeof $concrtResult === 'object') $concrtCheck($concrtResult);
    $concrtAt += $concrtStep;
  } while (++$concrtDone < $concrtCount && $concrtWords[${ARENA.epoch}] === $concrtEpoch);
  return $concrtDone;`;
/** For a body that cannot block or take long, a whole grain is over before anyone could mind. */
const BARE_LOOP = `
  const $concrtLast = $concrtAt + ($concrtCount - 1) * $concrtStep;
  for (; $concrtAt <= $concrtLast; $concrtAt += $concrtStep) $concrtBody($concrtAt);
  return $concrtCount;`;

const callingDrivers = new Cache<string, OpenDriver>();
const watchfulDrivers = new WeakMap<Recipe, OpenDriver>();
const bareDrivers = new WeakMap<Recipe, OpenDriver>();
let compiled = 0;

function compileCallingDriver(): OpenDriver {
  // The number defeats V8's cache of evaluated text, which would share the type feedback.
  const factory = evaluate(`${HEAD}, $concrtBody) { /* ${compiled++} */ ${LOOP} }`);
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
 * An inlining driver for the caller's own use, over the very values and with no copy made. The body
 * must be straight, so that its variables cannot change meanwhile.
 */
export function driverOverVariables(body: LoopBody, analysis: Analysis): Driver | undefined {
  try {
    const bindings = bindingsOf(analysis, environmentOf(body, analysis), body);
    const { fn, bind } = rebuild(bindings.recipeJson, bindings);
    bind(bindings.values, refuseAssignment);
    const ingredients = ingredientsOf(fn);
    return ingredients?.values.every(isInert) ? inliningDriver(ingredients) : undefined;
  } catch (error) {
    if (error instanceof CaptureError || error instanceof Refusal) return undefined;
    throw error;
  }
}

/** Any other object could run code of its own, from a getter. */
const isInert = (value: unknown): boolean => !isObject(value) || ArrayBuffer.isView(value);

function inliningDriver({ recipe, values }: Ingredients): Driver {
  const isBare = recipe.isStraight && values.every(isInert);
  const inliningDrivers = isBare ? bareDrivers : watchfulDrivers;
  let open = inliningDrivers.get(recipe);
  if (open === undefined) {
    const parameters = recipe.constants.map((name) => `, ${name}`).join('');
    const factory = compileAround(
      recipe,
      `${HEAD}${parameters}) { ${strictnessOf(recipe)} const $concrtBody = (`,
      `); ${isBare ? BARE_LOOP : LOOP} }`,
    );
    inliningDrivers.set(recipe, (open = (factory as DriverFactory)(words, requireSynchronous)));
  }
  return (index, step, count, epoch, cursor) => open(index, step, count, epoch, cursor, ...values);
}
