/** Traces a fault in a copied value back to a variable in the user's own code. */
import { analysisOf } from '../analysis/analysis';
import { isLayerFile } from '../base/layers';
import { isObject, ownValue } from '../base/objects';
import { originOf } from '../closure/reader';
import { addressOf } from '../identity/addresses';
import { packageOf } from '../identity/entries';
import type { Origin } from '../modules/origin';
import { isPackageFile, packageNameOf } from '../modules/packages';
import { types } from '../platform/host';
import { findDeclaration, lineOfUse, type Declaration } from '../source/declarations';
import { pathOf, stepsOf, type Trail } from './trail';

export interface Blame {
  /** The way to the value, which stops where a package's insides begin. */
  readonly path: string;
  /** Such as ` (app.js:12)`, or empty. */
  readonly where: string;
  /** The package that made the value, or something that holds it. */
  readonly packageName?: string;
  /** The variable is a helper's, and not the work function's own. */
  readonly isBehindHelper: boolean;
  readonly name: string;
  readonly declaration?: Declaration;
  /** The function that names the variable. */
  readonly user?: object;
}

function originOfFunction(fn: unknown): Origin | undefined {
  if (typeof fn !== 'function' || types.isProxy(fn)) return undefined;
  try {
    const analysis = analysisOf(fn);
    return analysis && originOf(fn, analysis);
  } catch {
    // The fault that is being reported matters more.
    return undefined;
  }
}

const isOwnCode = (origin: Origin | undefined): origin is Origin =>
  origin !== undefined &&
  origin.file !== '' &&
  !origin.file.startsWith('node:') &&
  !isLayerFile(origin.file) &&
  !isPackageFile(origin.file);

/** The package that wrote a function, or the class of an object. */
export function packageBehind(object: object | undefined): string | undefined {
  if (object === undefined || types.isProxy(object)) return undefined;
  const prototype: unknown = Object.getPrototypeOf(object);
  const code =
    typeof object === 'function'
      ? object
      : isObject(prototype) && ownValue(prototype, 'constructor');
  if (typeof code !== 'function') return undefined;
  const root =
    packageOf(addressOf(code)?.[0] ?? '') ?? packageOf(originOfFunction(code)?.file ?? '');
  return root && packageNameOf(root);
}

/** @param object what the trail's last step leads to */
export function blame(trail: Trail, object = trail.object): Blame {
  let steps = stepsOf({ ...trail, object });
  const inPackage = steps.findIndex((step) => packageBehind(step.object) !== undefined);
  const packageName = packageBehind(steps[inPackage]?.object);
  if (inPackage >= 0) steps = steps.slice(0, inPackage + 1);
  const isUsersVariable = (step: Trail) =>
    step.isVariable && isOwnCode(originOfFunction(step.from?.object));
  const last = steps.findLastIndex(isUsersVariable);
  if (last < 0)
    return { path: pathOf(steps.at(-1)!), where: '', packageName, isBehindHelper: false, name: '' };
  const [user, name] = [originOfFunction(steps[last].from!.object)!, String(steps[last].key)];
  const keys = steps.slice(last + 1).map(({ key }) => String(key));
  // A package's closure inside a plain object is as much its insides as a field of its class.
  const isMethod = inPackage > last && typeof steps[inPackage].object === 'function';
  const declaration = findDeclaration(user, name, keys);
  return {
    path: pathOf(isMethod && declaration?.name === name ? steps[last] : steps.at(-1)!),
    where: ` (${user.file}:${lineOfUse(user, name) + 1})`,
    packageName,
    isBehindHelper: steps.findIndex(isUsersVariable) < last,
    name,
    declaration,
    user: steps[last].from!.object,
  };
}
