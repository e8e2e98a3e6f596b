/** Tells, before it has run, whether a function that may not be declared async gives a promise. */
import { analysisOf } from '../analysis/analysis';
import { isPlainlyLight } from '../analysis/plainly-light';
import { returnsOf } from '../analysis/returned-calls';
import { CaptureError } from '../base/errors';
import { isObject, ownValue, textOf } from '../base/objects';
import { valueOf } from '../closure/bindings';
import { UNDECLARED, type Environment } from '../closure/environment';
import { roughEnvironmentOf } from '../closure/reader';
import { Refusal } from '../closure/refusal';
import { addressOf } from '../identity/addresses';
import { isModuleLike, readExport } from '../identity/module-objects';
import { types } from '../platform/host';

/** How many calls deep it looks. */
const DEPTH = 3;

function memberOf(holder: unknown, key: string): unknown {
  if (!isObject(holder) || types.isProxy(holder)) return undefined;
  if (isModuleLike(holder)) return readExport(holder, key);
  // The getters of a built-in or a package are how it exports things.
  if (addressOf(holder)) return Reflect.get(holder, key);
  return ownValue(holder, key) ?? memberOf(Object.getPrototypeOf(holder), key);
}

function calleeAt([name, ...keys]: readonly string[], environment: Environment): unknown {
  const value = name === 'this' ? environment.lookUp(name) : valueOf(name, environment);
  return keys.reduce(memberOf, value === UNDECLARED ? Reflect.get(globalThis, name) : value);
}

function gives(fn: unknown, depth: number): boolean {
  if (typeof fn !== 'function' || types.isProxy(fn)) return false;
  if (types.isAsyncFunction(fn) || fn === globalThis.fetch) return true;
  const address = addressOf(fn);
  if (address?.[0].startsWith('node:')) return address.some((part) => part.endsWith('promises'));
  const analysis = isPlainlyLight(textOf(fn)) ? undefined : analysisOf(fn);
  if (analysis === undefined || analysis.looksAsync) return analysis !== undefined;
  const returns = returnsOf(analysis);
  // A package's function often has an async mode besides.
  if (address) return returns.length > 0 && returns.every((each) => each === 'promise');
  if (returns.includes('promise')) return true;
  const paths = returns.filter(
    (each): each is readonly string[] => depth > 0 && !!each && analysis.free.has(each[0]),
  );
  const environment = paths.length > 0 ? roughEnvironmentOf(fn, analysis) : undefined;
  return paths.some((path) => gives(calleeAt(path, environment!), depth - 1));
}

/** False when in doubt. A promise that comes all the same is then refused by name. */
export function givesPromises(fn: object): boolean {
  try {
    return gives(fn, DEPTH);
  } catch (error) {
    // Moving the function will say where the fault lies.
    if (error instanceof Refusal || error instanceof CaptureError) return false;
    throw error;
  }
}
