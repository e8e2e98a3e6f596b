/** One parsed file, and which variable each name in it means. */
import {
  lineStartsIn,
  parentsIn,
  parse,
  resolveScopes,
  type Parents,
} from '@concrt/scheduler/compiler';
import type { Reference, ScopeManager, Variable } from 'eslint-scope';
import type { Function as FunctionNode, Node, Program } from 'estree';
import { parseTypeScript } from './typescript';

export type { Variable };

export const SCRIPT_FILE = /\.[cm]?[jt]sx?$/;

export const isFunction = (node: Node | undefined): node is FunctionNode =>
  node !== undefined && /^(Arrow)?Function(Expression|Declaration)$/.test(node.type);

export const isClass = (node: Node): boolean => /^Class(Expression|Declaration)$/.test(node.type);

/** A variable's one declaration, if nothing assigns to it afterwards. */
export function onlyDefinitionOf(
  variable: Variable | null | undefined,
): { readonly type: string; readonly node: Node; readonly name: Node } | undefined {
  const isAssigned = variable?.references.some((each) => each.isWrite() && !each.init);
  return variable?.defs.length === 1 && !isAssigned ? (variable.defs[0] as never) : undefined;
}

export class Unit {
  readonly parents: Parents;
  readonly scopes: ScopeManager;
  /** It has an `import` or `export` declaration. */
  readonly isModule: boolean;
  private readonly variables = new Map<Node, Variable | null>();
  private readonly lineStarts: readonly number[];

  constructor(
    readonly file: string,
    readonly text: string,
    readonly program: Program,
  ) {
    this.parents = parentsIn(program);
    // As a module, since a script's top-level names would be left unresolved.
    program.sourceType = 'module';
    this.scopes = resolveScopes(program);
    this.isModule = program.body.some(({ type }) => /^(Import|Export)/.test(type));
    for (const { references } of this.scopes.scopes)
      for (const { identifier, resolved } of references)
        this.variables.set(identifier as Node, resolved);
    this.lineStarts = lineStartsIn(text);
  }

  /** Undefined for a global, and for any other node than a variable's name in use. */
  variableOf(node: Node): Variable | undefined {
    return this.variables.get(node) ?? undefined;
  }

  /** What a function or class mentions but does not declare. */
  outerReferencesOf(node: Node): readonly Reference[] {
    return this.scopes.acquire(node)?.through ?? [];
  }

  /** Both count from 0. */
  placeOf(offset: number): { line: number; column: number } {
    let [line, after] = [0, this.lineStarts.length];
    while (after - line > 1) {
      const middle = (line + after) >> 1;
      if (this.lineStarts[middle] <= offset) line = middle;
      else after = middle;
    }
    return { line, column: offset - this.lineStarts[line] };
  }

  *ancestorsOf(node: Node): Generator<Node> {
    for (let around = this.parents.get(node); around; around = this.parents.get(around))
      yield around;
  }
}

/** Undefined if the text does not parse, which is for whatever runs it to report. */
export function parseUnit(file: string, text: string): Unit | undefined {
  const isCommonJs = !/^\s*(import|export)\b[^(.]/m.test(text);
  const [likelier, other] = isCommonJs
    ? (['script', 'module'] as const)
    : (['module', 'script'] as const);
  // A type argument can pass for two comparisons, and `as` for nothing.
  const mayHaveTypes = /\.[cm]?tsx?$/.test(file) && /[\w$]<[^;\n]*>\(/.test(text);
  const program =
    (mayHaveTypes ? undefined : (parse(text, likelier) ?? parse(text, other))) ??
    parseTypeScript(text, file);
  return program && new Unit(file, text, program);
}
