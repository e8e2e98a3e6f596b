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

export const nameOf = (fn: object): string => String(ownValue(fn, 'name') || 'anonymous');

/** A function, the first of a list of them, or the `run` of an agent's class. */
function functionIn(value: unknown): object[] {
  if (!isObject(value) || types.isProxy(value)) return [];
  const candidates = [value, ownValue(value, 0), ownValue(value, 'run')];
  return candidates.filter((each) => typeof each === 'function').slice(0, 1);
}

function sourceOf(fn: object, wrappersLeft: number): UserFunction | undefined {
  const analysis = analysisOf(fn);
  if (analysis === undefined) return undefined;
  const { file, line } = originOf(fn, analysis);
  if (file !== '' && !isLayerFile(file)) return { name: nameOf(fn), file, line };
  if (wrappersLeft === 0 || addressOf(fn)) return undefined;
  const environment = environmentOf(fn, analysis);
  return [...analysis.free.keys()]
    .flatMap((name) => functionIn(environment.lookUp(name)))
    .map((inner) => sourceOf(inner, wrappersLeft - 1))
    .find((source) => source !== undefined);
}

export function userFunctionIn(fn: object): UserFunction | undefined {
  try {
    return sourceOf(fn, MAX_WRAPPERS);
  } catch {
    // Whatever is wrong with the function is for the call that runs it to report.
    return undefined;
  }
}
