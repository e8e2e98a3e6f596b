/** What a function reads of its first argument, if reading by fixed keys is all that it does with it. */
import type { ScopeManager } from 'eslint-scope';
import type { Identifier, Node, Pattern } from 'estree';
import { Cache } from '../base/cache';
import { textOf } from '../base/objects';
import { analyseText } from './analysis';
import {
  fixedKey,
  onlyExpression,
  parentsIn,
  parse,
  resolveScopes,
  variableDeclaredBy,
  type Parents,
} from './syntax';
import { makeDemand, recordUse } from './uses';

/** Plain data, so that it can travel as JSON. */
export interface Reads {
  /** It is taken apart as `[a, b]`, and its keys are the indices from 0 on. */
  readonly isIterated: boolean;
  readonly keys: readonly string[];
  /** For each key, what is read of its value. Null if that is used as it is. */
  readonly parts: readonly (Reads | null)[];
}

class Use {
  isWhole = false;
  /** How many elements a pattern takes from it, or -1. */
  iterated = -1;
  /** An object lists its keys as one that is made from them will. */
  private readonly parts = Object.create(null) as Record<string, Use>;

  at(key: string): Use {
    return (this.parts[key] ??= new Use());
  }

  toReads(): Reads | null {
    const [keys, isIterated] = [Object.keys(this.parts), this.iterated >= 0];
    if (this.isWhole || keys.some((key) => key in Object.prototype)) return null;
    if (isIterated && keys.length !== this.iterated) return null;
    return { isIterated, keys, parts: keys.map((key) => this.parts[key].toReads()) };
  }
}

function literalKey(key: Node): string | undefined {
  const isKey = key.type === 'Literal' && /^(string|number)$/.test(typeof key.value);
  return isKey ? String(key.value) : undefined;
}

class Tracer {
  private readonly parents: Parents;
  private readonly traced = new Set<object>();

  constructor(
    private readonly fn: Node,
    private readonly scopes: ScopeManager,
  ) {
    this.parents = parentsIn(fn);
  }

  /** Follows a value into the pattern that receives it. */
  bind(pattern: Pattern, use: Use): void {
    if (pattern.type === 'Identifier') return this.variable(pattern, use);
    if (pattern.type === 'AssignmentPattern') return this.bind(pattern.left, use);
    if (pattern.type === 'ArrayPattern') {
      use.iterated = Math.max(use.iterated, pattern.elements.length);
      return pattern.elements.forEach((element, index) => {
        const part = use.at(String(index));
        if (element?.type === 'RestElement') use.isWhole = true;
        else if (element) this.bind(element, part);
      });
    }
    if (pattern.type !== 'ObjectPattern') return void (use.isWhole = true);
    for (const property of pattern.properties) {
      if (property.type === 'RestElement') return void (use.isWhole = true);
      const isNamed = !property.computed && property.key.type === 'Identifier';
      const key = isNamed ? (property.key as Identifier).name : literalKey(property.key);
      if (key === undefined) use.isWhole = true;
      else this.bind(property.value, use.at(key));
    }
  }

  private variable(name: Identifier, use: Use): void {
    const variable = variableDeclaredBy(name, this.scopes);
    if (variable?.defs.length !== 1 || this.traced.has(variable)) return void (use.isWhole = true);
    this.traced.add(variable);
    for (const { identifier, from } of variable.references) {
      // An inner function may outlive the call, and must then hold the caller's own object.
      if (from.variableScope.block !== this.fn) use.isWhole = true;
      else if (identifier !== name) this.mention(identifier as Identifier, use);
    }
  }

  private mention(name: Identifier, use: Use): void {
    if (recordUse(name.name, name, this.parents, makeDemand(false))?.by === 'store')
      return void (use.isWhole = true);
    for (let [node, part]: [Node, Use] = [name, use]; ;) {
      const parent: Node = this.parents.get(node)!;
      if (parent.type === 'VariableDeclarator' && parent.init === node)
        return this.bind(parent.id, part);
      if (parent.type !== 'ChainExpression') {
        const isAccess = parent.type === 'MemberExpression' && parent.object === node;
        const key = isAccess ? (fixedKey(parent) ?? literalKey(parent.property)) : undefined;
        if (key === undefined) return void (part.isWhole = true);
        part = part.at(key);
      }
      node = parent;
    }
  }
}

const known = new Cache<string, Reads | null>();

function trace(original: string): Reads | null {
  const analysis = analyseText(original);
  if (!analysis || analysis.obstacle || /\b(arguments|eval|using)\b/.test(original)) return null;
  const program = parse(`(${analysis.text})`, 'script');
  const fn = program && onlyExpression(program);
  if (!fn || !('params' in fn)) return null;
  const use = new Use();
  if (fn.params.length > 0) new Tracer(fn, resolveScopes(program)).bind(fn.params[0], use);
  return use.toReads();
}

/** Null if the function may do anything else with the argument: hand it on, compare it, or change it. */
export function itemReadsOf(fn: object): Reads | null {
  return known.obtain(textOf(fn), trace);
}
