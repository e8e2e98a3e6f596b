/** Finds the function that the user wrote, inside whatever the library has wrapped it in. */
import { analysisOf } from '../analysis/analysis';
import { isLayerFile } from '../base/layers';
import { isObject, ownValue } from '../base/objects';
import { environmentOf, originOf } from '../closure/reader';
import type { Origin } from '../modules/origin';
import { types } from '../platform/host';
import { addressOf } from './addresses';

export interface UserFunction extends Origin {
  readonly name: string;
}

/** How many of the library's wrappers may lie around a function of the user's. */
const MAX_WRAPPERS = 4;
/** How deep in a wrapper's data it may lie, as a chain's does in `stages[0].body`. */
const MAX_DEPTH = 3;

export const nameOf = (fn: object): string => String(ownValue(fn, 'name') || 'anonymous');

function keysToFollow(value: object): PropertyKey[] {
  if (Array.isArray(value)) return [0];
  return Object.getPrototypeOf(value) === Object.prototype ? Object.keys(value) : ['run'];
}

/** A function itself, the `run` of an agent's class, or those in the library's lists and plain objects. */
function* functionsIn(value: unknown, depth = MAX_DEPTH): Generator<object> {
  if (!isObject(value) || types.isProxy(value)) return;
  if (typeof value === 'function') yield value;
  for (const key of depth > 0 ? keysToFollow(value) : [])
    yield* functionsIn(ownValue(value, key), depth - 1);
}

function sourceOf(fn: object, wrappersLeft: number): UserFunction | undefined {
  const analysis = analysisOf(fn);
  if (analysis === undefined) return undefined;
  const { file, line } = originOf(fn, analysis);
  if (file !== '' && !isLayerFile(file)) return { name: nameOf(fn), file, line };
  if (wrappersLeft === 0 || addressOf(fn)) return undefined;
  const environment = environmentOf(fn, analysis);
  for (const name of analysis.free.keys()) {
    for (const inner of functionsIn(environment.lookUp(name))) {
      const source = sourceOf(inner, wrappersLeft - 1);
      if (source) return source;
    }
  }
  return undefined;
}

export function userFunctionIn(fn: object): UserFunction | undefined {
  try {
    return sourceOf(fn, MAX_WRAPPERS);
  } catch {
    // Whatever is wrong with the function is for the call that runs it to report.
    return undefined;
  }
}
