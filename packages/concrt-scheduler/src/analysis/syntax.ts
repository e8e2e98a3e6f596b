import type { ScopeManager, Variable } from 'eslint-scope';
import type { Expression, ExpressionStatement, MemberExpression, Node, Program } from 'estree';
import { loadDependency } from '../modules/packages';

// Both load on first use: a worker that only runs loop bodies never needs them.
const acorn = () => loadDependency('acorn') as typeof import('acorn');
const eslintScope = () => loadDependency('eslint-scope') as typeof import('eslint-scope');

/** A built-in's text, in any brackets. It would load the parser only to fail. */
const NATIVE = /^[({]*function [\w ]*\(\) \{ \[native code\] \}[})]*$/;

/** Parses a fragment that may lean on the module, class or method it came from. */
export function parse(text: string, sourceType: 'script' | 'module'): Program | undefined {
  if (NATIVE.test(text)) return undefined;
  try {
    return acorn().parse(text, {
      ecmaVersion: 'latest',
      sourceType,
      ranges: true,
      allowImportExportEverywhere: true,
      allowReturnOutsideFunction: true,
      allowSuperOutsideMethod: true,
      checkPrivateFields: false,
    }) as unknown as Program;
  } catch (error) {
    if ((error as Error).name === 'SyntaxError') return undefined;
    throw error;
  }
}

export function onlyExpression(program: Program): Expression {
  return (program.body[0] as ExpressionStatement).expression;
}

export function resolveScopes(program: Program): ScopeManager {
  const { sourceType } = program;
  return eslintScope().analyze(program, { ecmaVersion: 2022, sourceType, ignoreEval: true });
}

/** The variable that a name in a declaration or a parameter list declares. */
export function variableDeclaredBy(name: Node, { scopes }: ScopeManager): Variable | undefined {
  return scopes
    .flatMap(({ variables }) => variables)
    .find(({ identifiers }) => (identifiers as Node[]).includes(name));
}

export const startOf = (node: Node): number => node.range![0];
export const endOf = (node: Node): number => node.range![1];

function isNode(value: unknown): value is Node {
  return typeof (value as Node | null | undefined)?.type === 'string';
}

/** Every node below `root`, with its parent. */
export function parentsIn(root: Node): Map<Node, Node> {
  const parents = new Map<Node, Node>();
  const unvisited = [root];
  for (let node = unvisited.pop(); node; node = unvisited.pop()) {
    for (const child of Object.values(node).flat().filter(isNode)) {
      parents.set(child, node);
      unvisited.push(child);
    }
  }
  return parents;
}

/** The key of `a.key` or `a['key']`; undefined when it is only known at run time. */
export function fixedKey({ computed, property }: MemberExpression): string | undefined {
  if (!computed) return property.type === 'Identifier' ? property.name : undefined;
  const isText = property.type === 'Literal' && typeof property.value === 'string';
  return isText ? (property.value as string) : undefined;
}

/** `a.b.c` as its three names; undefined for any other kind of expression. */
export function fixedPath(node: Node): string[] | undefined {
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'ThisExpression') return ['this'];
  if (node.type !== 'MemberExpression') return undefined;
  const [path, key] = [fixedPath(node.object), fixedKey(node)];
  return path && key !== undefined ? [...path, key] : undefined;
}

export type Edit = readonly [start: number, end: number, replacement: string];

/** Keeps the line breaks of what it replaces, so that stack traces match the user's file. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let [edited, copied] = ['', 0];
  for (const [start, end, replacement] of edits.toSorted(([one], [other]) => one - other)) {
    edited +=
      text.slice(copied, start) + replacement + text.slice(start, end).replace(/[^\n]/g, '');
    copied = end;
  }
  return edited + text.slice(copied);
}

export type Parents = ReadonlyMap<Node, Node>;

/** The function or class member that gives `node` its `this`; undefined if that lies outside. */
export function thisOwner(node: Node, parents: Parents): Node | undefined {
  let owner = parents.get(node);
  while (owner && !/^(Function|PropertyDefinition|StaticBlock)/.test(owner.type)) {
    owner = parents.get(owner);
  }
  return owner;
}
