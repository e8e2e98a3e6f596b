/** Stand-ins for two kinds of function that Node makes, and that cannot travel as they are. */
import { CaptureError } from '../base/errors';
import { ownValue, textOf } from '../base/objects';
import { marks } from '../closure/hooks';
import { Template } from '../closure/template';
import { addressOf } from '../identity/addresses';
import { isSettingUp } from '../identity/own-values';
import { canReadScopes, readScopes } from '../inspector/scopes';
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { isOwnKey, requireBundled } from '../modules/bundled-modules';
import { requireAsFrom, loadersOfProgram } from '../modules/loading';
import { promisify, types } from '../platform/host';

type Promisify = (original: never) => (...values: unknown[]) => unknown;

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

const CALL_PROMISIFIED = new Template(function (promisify: Promisify, original: never) {
  return (...values: unknown[]) => promisify(original)(...values);
});

const CALL_REQUIRE = new Template(function (
  load: typeof requireFrom,
  folder: string,
  loaders: string,
) {
  return (specifier: string) => load(folder, loaders, specifier);
});

const requiredAgain = (specifier: string): CaptureError =>
  new CaptureError(
    `A work function requires "${specifier}", which would run your module again on another ` +
      'thread. Require it outside the function.',
  );

export function requireFrom(folder: string, loaders: string, specifier: string): unknown {
  const loaded = requireAsFrom(folder, loaders, specifier, isSettingUp());
  if (loaded) return loaded.exports;
  throw requiredAgain(specifier);
}

/** What the compiler puts in the place of a bundled program's `require`. */
export function requireByKey(key: string): unknown {
  if (isOwnKey(key) && contextId !== ROOT_CONTEXT && !isSettingUp()) throw requiredAgain(key);
  return requireBundled(key);
}

function originalInScope(fn: object): unknown {
  const isNodes = canReadScopes() && textOf(fn).includes('ReflectApply(original');
  return isNodes ? readScopes(fn).scopes.find((scope) => 'original' in scope)!.original : undefined;
}

function promisifiedAgain(fn: object): unknown {
  const original = addressOf(fn) ? undefined : (marks.sources.get(fn) ?? originalInScope(fn));
  return original
    ? CALL_PROMISIFIED.wrap(promisify, promisify as Promisify, original as never)
    : fn;
}

/** A stand-in for a module's `require` or a result of `util.promisify`; any other value as it is. */
export function portable(value: unknown): unknown {
  if (typeof value !== 'function' || types.isProxy(value)) return value;
  if (ownValue(value, PROMISIFIED) === value) return promisifiedAgain(value);
  if (!Object.hasOwn(value, 'extensions')) return value;
  const resolve = ownValue(value, 'resolve') as NodeJS.RequireResolve | undefined;
  if (typeof resolve?.paths !== 'function') return value;
  // The first place searched for a package is the `node_modules` beside the module.
  const folder = resolve.paths('any-package')?.[0];
  return CALL_REQUIRE.wrap(requireFrom, requireFrom, folder!, loadersOfProgram());
}
