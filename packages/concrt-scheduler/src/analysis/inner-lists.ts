/**
 * Writes a capture list into each arrow inside a function's text, so that the closures which a copy
 * makes can be read without the inspector.
 *
 * The list is a branch at the start of the arrow: while `$concrtAsking.isOn`, a call returns the
 * arrow's variables and does nothing else. So making a closure costs no more than before.
 */
import type { Scope } from 'eslint-scope';
import type { ArrowFunctionExpression, Node } from 'estree';
import { UNKNOWN_ORIGIN } from '../modules/origin';
import { placeAfter } from './positions';
import {
  applyEdits,
  fixedPath,
  parentsIn,
  parse,
  resolveScopes,
  startOf,
  thisOwner,
  type Edit,
  type Parents,
} from './syntax';

/** The names that the code around a text with lists must declare. */
export const [ASKING, RECIPE] = ['$concrtAsking', '$concrtRecipe'];

/** What an arrow returns when asked. Its place is counted from the start of the text without lists. */
export type InnerList<Recipe> = readonly [
  recipe: Recipe,
  line: number,
  column: number,
  isStrict: boolean,
  names: readonly string[],
  values: readonly unknown[],
];

const ANY_LIST = /(?:if\()?\$concrtAsking\.isOn[^]*?\/\*\$concrt\*\//g;
const OWN_LIST = /^(?:[\w$]+|\([\w$,\s]*\))\s*=>[\s(]*(?:\{if\()?\$concrtAsking\./;

/** Whether a function has a list of its own, and so may be asked. */
export const hasList = (text: string): boolean => OWN_LIST.test(text);

export const withoutLists = (text: string): string =>
  text.includes(ASKING) ? text.replace(ANY_LIST, '') : text;

/** Whether a call runs nothing before the list, and returns just what that does. */
function canAnswer({ async, params, body }: ArrowFunctionExpression): boolean {
  if (async || params.some(({ type }) => type !== 'Identifier')) return false;
  if (body.type === 'BlockStatement') return !('directive' in (body.body[0] ?? {}));
  // An array of names is likely to be the user's own list, and so is never work.
  if (body.type === 'ArrayExpression')
    return body.elements.some((each) => each && !fixedPath(each));
  return body.type !== 'SequenceExpression';
}

function usesOuterThis(arrow: Node, parents: Parents): boolean {
  const owner = thisOwner(arrow, parents);
  return [...parentsIn(arrow).keys()].some(
    (node) => node.type === 'ThisExpression' && thisOwner(node, parents) === owner,
  );
}

/** The outside names of a text, other than globals, and whether each has a value to be had. */
export type Declared = ReadonlyMap<string, boolean>;

function listFor(scope: Scope, wrapped: string, parents: Parents, declared: Declared): Edit[] {
  const arrow = scope.block as ArrowFunctionExpression;
  const outer = scope.through.filter((use) => use.resolved ?? declared.has(use.identifier.name));
  if (outer.some((use) => !use.resolved && !declared.get(use.identifier.name))) return [];
  const names = new Set(outer.map(({ identifier }) => identifier.name));
  if (usesOuterThis(arrow, parents)) names.add('this');
  const { line, column } = placeAfter(UNKNOWN_ORIGIN, wrapped.slice(1, startOf(arrow)));
  const place = [line, column, scope.isStrict];
  // With an object, V8 would name other functions after its keys in stack traces.
  const list = `[${RECIPE},${place.join()},${JSON.stringify([...names])},[${[...names].join()}]]`;
  const isBlock = arrow.body.type === 'BlockStatement';
  const at = startOf(arrow.body) + Number(isBlock);
  const branch = isBlock ? `if(${ASKING}.isOn)return${list};` : `${ASKING}.isOn?${list}:`;
  return [[at, at, `${branch}/*$concrt*/`]];
}

/** @param text a function that stands on its own. It keeps its lines */
export function withLists(text: string, declared: Declared): string {
  const wrapped = `(${text})`;
  const program = text.includes('=>', text.search(/[)>]/)) ? parse(wrapped, 'script') : undefined;
  if (program === undefined) return text;
  const parents = parentsIn(program);
  const edits = resolveScopes(program).scopes.flatMap((scope) => {
    const node = scope.block as Node;
    const isInner = node.type === 'ArrowFunctionExpression' && startOf(node) > 1;
    return isInner && canAnswer(node) ? listFor(scope, wrapped, parents, declared) : [];
  });
  return applyEdits(wrapped, edits).slice(1, -1);
}
