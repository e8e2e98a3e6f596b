/** What a whole script's text says about its variables. It is parsed at most once, and on need. */
import type { Scope, ScopeManager, Variable } from 'eslint-scope';
import type { Node } from 'estree';
import type { Script, ScriptPosition } from '../inspector/scopes';
import { offsetOf } from './positions';
import { endOf, parse, resolveScopes, startOf } from './syntax';

/** Parsing this many characters costs about as much as reading one closure. */
const CHARACTERS_PER_READ = 2000;
const MIN_READS = 8;

const scopesByScript = new WeakMap<Script, ScopeManager | undefined>();
/** Each name that may change, and whether that is only because it is imported. */
const changingNames = new WeakMap<Script, ReadonlyMap<string, boolean> | undefined>();
const reads = new WeakMap<Script, number>();

/** Undefined if the script does not parse. */
export function scopesOf(script: Script): ScopeManager | undefined {
  if (!scopesByScript.has(script)) {
    const program = parse(script.text, 'script') ?? parse(script.text, 'module');
    const sourceType = script.isModule ? 'module' : 'script';
    scopesByScript.set(script, program && resolveScopes({ ...program, sourceType }));
  }
  return scopesByScript.get(script);
}

const STRICT_SCRIPT = /^(?:\s|#!.*|\/\/.*|\/\*[^]*?\*\/)*['"]use strict['"]/;

/** The innermost scope that holds an offset. Undefined if the script does not parse. */
export function scopeAt(script: Script, offset: number): Scope | undefined {
  return scopesOf(script)?.scopes.findLast(
    ({ block }) => startOf(block as Node) <= offset && offset < endOf(block as Node),
  );
}

/** Whether the function at a position is strict code. */
export function isStrictAt(script: Script, position: ScriptPosition): boolean {
  if (script.isModule || STRICT_SCRIPT.test(script.text.slice(0, 2000))) return true;
  if (!/use strict|\bclass\b/.test(script.text)) return false;
  return scopeAt(script, offsetOf(script, position))?.isStrict ?? true;
}

/** Whether something besides an assignment in this script could give the variable a new value. */
function mayBeRebound({ defs, scope }: Variable): boolean {
  return defs.some(({ type, parent }) => {
    if (type === 'FunctionName') return scope.type === 'block' || scope.type === 'switch';
    // In sloppy mode, `arguments` is another name for the parameters.
    if (type === 'Parameter') return (scope.set.get('arguments')?.references.length ?? 0) > 0;
    if (type !== 'Variable') return false;
    const { kind } = parent as { kind: string };
    return kind === 'var' || (kind === 'let' && scope.type === 'global');
  });
}

function findChangingNames(script: Script): ReadonlyMap<string, boolean> | undefined {
  const all = scopesOf(script);
  const usesEval = all?.globalScope?.through.some(({ identifier }) => identifier.name === 'eval');
  if (all === undefined || usesEval || all.scopes.some(({ type }) => type === 'with'))
    return undefined;
  const names = new Map<string, boolean>();
  for (const { references, variables } of all.scopes) {
    for (const reference of references) {
      if (reference.isWrite() && !reference.init) names.set(reference.identifier.name, false);
    }
    for (const variable of variables) {
      const { name, defs } = variable;
      if (mayBeRebound(variable)) names.set(name, false);
      else if (defs[0]?.type === 'ImportBinding' && !names.has(name)) names.set(name, true);
    }
  }
  return names;
}

/**
 * Whether every variable of these names in the script keeps the value that it was first given.
 * Says no until the script's closures have been read often enough to repay finding out.
 * @param isFixedImport whether the module that a name is imported from never changes it
 */
export function areSettled(
  script: Script,
  names: readonly string[],
  isFixedImport: (name: string) => boolean,
): boolean {
  if (!changingNames.has(script)) {
    reads.set(script, (reads.get(script) ?? 0) + 1);
    if (reads.get(script)! < MIN_READS + script.text.length / CHARACTERS_PER_READ) return false;
    changingNames.set(script, findChangingNames(script));
  }
  const changing = changingNames.get(script);
  return (
    changing !== undefined &&
    names.every((name) => !changing.has(name) || (changing.get(name)! && isFixedImport(name)))
  );
}
