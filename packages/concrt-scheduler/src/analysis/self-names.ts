/**
 * V8 leaves the name of `(function go() { ... })` out of the scopes it shows, so `go` looks
 * undeclared from inside, or finds an outer variable of that name. The script's text settles it.
 */
import type { Scope } from 'eslint-scope';
import type { Node } from 'estree';
import type { Script, ScriptPosition } from '../inspector/scopes';
import type { Origin } from '../modules/origin';
import { offsetOf, originAt } from './positions';
import { scopeAt } from './script-scopes';
import { endOf, startOf } from './syntax';

/** A named function expression around, or at, some position. */
export interface SelfNamed {
  readonly text: string;
  readonly origin: Origin;
  /** It is the function at that position, not one around it. */
  readonly isItself: boolean;
  /** Names declared between it and that position, which hide what it sees outside. */
  readonly hiddenNames: ReadonlySet<string>;
}

interface ScriptFacts {
  readonly functionNames: ReadonlySet<string>;
  readonly answers: Map<string, SelfNamed | undefined>;
}

const factsByScript = new WeakMap<Script, ScriptFacts>();

function factsOf(script: Script): ScriptFacts {
  let facts = factsByScript.get(script);
  if (!facts) {
    const matches = script.text.matchAll(/\bfunction\b[\s*]*([^\s(*]+)/g);
    facts = {
      functionNames: new Set(Array.from(matches, (match) => match[1])),
      answers: new Map(),
    };
    factsByScript.set(script, facts);
  }
  return facts;
}

function search(script: Script, at: number, name: string): SelfNamed | undefined {
  const innermost = scopeAt(script, at);
  const hiddenNames = new Set<string>();
  for (let scope: Scope | null | undefined = innermost; scope; scope = scope.upper) {
    if (scope.set.has(name)) {
      if (!scope.functionExpressionScope) return undefined;
      const node = scope.block as Node;
      return {
        text: script.text.slice(startOf(node), endOf(node)),
        origin: originAt(script, startOf(node)),
        isItself: node === innermost?.block,
        hiddenNames,
      };
    }
    if (scope.block !== innermost?.block) for (const key of scope.set.keys()) hiddenNames.add(key);
  }
  return undefined;
}

/** The function expression that `name` means at `position`, if it means one. */
export function findSelfNamed(
  script: Script,
  position: ScriptPosition,
  name: string,
): SelfNamed | undefined {
  const facts = factsOf(script);
  if (!facts.functionNames.has(name)) return undefined;
  const question = `${position.line}:${position.column}:${name}`;
  if (!facts.answers.has(question)) {
    facts.answers.set(question, search(script, offsetOf(script, position), name));
  }
  return facts.answers.get(question);
}
