/** Finds the variables around a function: from a list or a rebuild if known, else by inspector. */
import { analyseText, type Analysis } from '../analysis/analysis';
import { hasList } from '../analysis/inner-lists';
import { originOfText } from '../analysis/positions';
import { areSettled, isStrictAt } from '../analysis/script-scopes';
import { findSelfNamed, type SelfNamed } from '../analysis/self-names';
import { isLayerExport } from '../base/layers';
import { textOf } from '../base/objects';
import {
  canReadScopes,
  readScopes,
  readScript,
  type Script,
  type ScriptPosition,
  type Variables,
} from '../inspector/scopes';
import { UNKNOWN_ORIGIN, type Origin } from '../modules/origin';
import { askForEnvironment } from './asking';
import { bindingsOf } from './bindings';
import { compiledEnvironmentOf, hasCompiledList, isProgramCompiled } from './compiled-lists';
import {
  UNDECLARED,
  UNREADABLE,
  environmentOver,
  isWindowGlobal,
  knownEnvironmentOf,
  knownEnvironments,
  type Environment,
} from './environment';
import { rebuild } from './rebuild';
import { receiverOf } from './receivers';
import { Refusal, refuseAssignment } from './refusal';

const WITHOUT_INSPECTOR = environmentOver(
  new Map(),
  UNKNOWN_ORIGIN,
  'This runtime does not show a closure’s variables (node:inspector is missing or denied), so ' +
    'list them: capture(() => [a, b], fn), or have @concrt/compiler do that',
);

/** In a compiled program, a function with no list is a package's, or was made by a tool. */
const UNLISTED: Environment = {
  origin: UNKNOWN_ORIGIN,
  lookUp(name) {
    if (name in globalThis && !isWindowGlobal(name)) return UNDECLARED;
    throw new Refusal(
      `is a function with no list for \`${name}\`, and this runtime does not show a closure’s ` +
        'variables. Make it inside the work function, or inside everywhere(() => …)',
      true,
    );
  },
};

/** Where a function of each text was last found. */
const lastPositions = new WeakMap<Analysis, ScriptPosition & { readonly origin: Origin }>();

function originFor(fn: object, analysis: Analysis, position: ScriptPosition): Origin {
  const last = lastPositions.get(analysis);
  const { scriptId, line, column } = position;
  if (last?.scriptId === scriptId && last.line === line && last.column === column)
    return last.origin;
  const origin = originOfText(readScript(scriptId), position, textOf(fn));
  lastPositions.set(analysis, { ...position, origin });
  return origin;
}

function findIn(scopes: readonly Variables[], name: string): unknown {
  const scope = scopes.find((variables) => name in variables);
  try {
    return scope ? scope[name] : UNDECLARED;
  } catch {
    return UNREADABLE;
  }
}

/** Makes a twin of the function expression around a closure, over the same variables. */
function twinOf(name: string, outer: SelfNamed, inner: Environment): object {
  const analysis = analyseText(outer.text)!;
  const isHidden = [...analysis.free.keys()].some((free) => outer.hiddenNames.has(free));
  if (isHidden || analysis.free.get(name)?.demand.properties.size) {
    throw new Refusal(
      `uses \`${name}\`, the name of a function expression, which cannot be read from outside. ` +
        'Declare that function with const or a function statement',
    );
  }
  const itself = {};
  const lookUp = (free: string) => (free === name ? itself : inner.lookUp(free));
  const bindings = bindingsOf(analysis, { origin: outer.origin, isStrict: inner.isStrict, lookUp });
  const { fn, bind } = rebuild(bindings.recipeJson, bindings);
  bind(
    bindings.values.map((value) => (value === itself ? fn : value)),
    refuseAssignment,
  );
  return Object.defineProperty(fn, 'name', { value: name });
}

function environmentIn(
  fn: object,
  scopes: Variables[],
  script: Script,
  position: ScriptPosition,
  origin: Origin,
): Environment {
  const environment: Environment = {
    origin,
    isStrict: () => isStrictAt(script, position),
    lookUp(name) {
      if (name === 'this') return receiverOf(fn, script, position) ?? UNDECLARED;
      const value = findIn(scopes, name);
      // The usual case, a declared function, is settled without parsing the whole script.
      if (typeof value === 'function' && value.name === name) return value;
      const selfNamed = findSelfNamed(script, position, name);
      if (selfNamed === undefined) return value;
      return selfNamed.isItself ? fn : twinOf(name, selfNamed, environment);
    },
  };
  return environment;
}

/** Spares later reads of a function whose variables can never hold anything else. */
function rememberIfSettled(
  fn: object,
  analysis: Analysis,
  scopes: Variables[],
  script: Script,
  environment: Environment,
): void {
  if (analysis.free.has('this')) return;
  const variables = new Map<string, unknown>();
  const keyRoots = analysis.classFacts?.computedKeys.flatMap(({ path }) => path?.[0] ?? []) ?? [];
  for (const name of [...analysis.free.keys(), ...keyRoots]) {
    const value = environment.lookUp(name);
    // A constant that has not been reached yet shows as undefined, and a twin holds old values.
    if (value === undefined || value === UNREADABLE) return;
    if (value !== fn && !Object.is(value, findIn(scopes, name))) return;
    if (value !== UNDECLARED) variables.set(name, value);
  }
  if (
    variables.size > 0 &&
    !areSettled(script, [...variables.keys()], (name) => isLayerExport(variables.get(name)))
  )
    return;
  const isSameForText = analysis.free.size + keyRoots.length === 0 && !analysis.isClass;
  knownEnvironments.set(isSameForText ? analysis : fn, {
    ...environmentOver(variables, environment.origin),
    isStrict: environment.isStrict,
  });
}

/** Whether a function's variables are to be had in microseconds. */
export const isListed = (fn: object): boolean =>
  knownEnvironments.get(fn) !== undefined || hasCompiledList(fn);

/** Reads the variables as they are now. Takes tenths of a millisecond if it needs the inspector. */
export function environmentOf(fn: object, analysis: Analysis): Environment {
  const known =
    knownEnvironmentOf(fn) ??
    compiledEnvironmentOf(fn, analysis) ??
    knownEnvironmentOf(analysis) ??
    askForEnvironment(fn);
  if (known) return known;
  if (!canReadScopes()) return isProgramCompiled() ? UNLISTED : WITHOUT_INSPECTOR;
  const { scopes, position } = readScopes(fn);
  if (position === undefined) return environmentOver(new Map(), UNKNOWN_ORIGIN);
  const script = readScript(position.scriptId);
  const environment = environmentIn(
    fn,
    scopes,
    script,
    position,
    originFor(fn, analysis, position),
  );
  rememberIfSettled(fn, analysis, scopes, script, environment);
  return environment;
}

/**
 * Like `environmentOf`, but spares the milliseconds of finding the function's script. So it has no
 * origin, and may take the name of an enclosing function expression for an outer variable.
 */
export function roughEnvironmentOf(fn: object, analysis: Analysis): Environment {
  const isQuick = lastPositions.has(analysis) || isListed(fn) || hasList(textOf(fn));
  if (isQuick || !canReadScopes()) return environmentOf(fn, analysis);
  const { scopes } = readScopes(fn);
  return { origin: UNKNOWN_ORIGIN, lookUp: (name) => findIn(scopes, name) };
}

/** Where a function was written. For speed, another of the same text may answer for it. */
export function originOf(fn: object, analysis: Analysis): Origin {
  const known = knownEnvironmentOf(fn) ?? lastPositions.get(analysis);
  return (known ?? environmentOf(fn, analysis)).origin;
}
