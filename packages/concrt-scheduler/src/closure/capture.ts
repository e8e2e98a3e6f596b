import type { Node } from 'estree';
import { analyseText, analysisOf } from '../analysis/analysis';
import { fixedPath, onlyExpression, parse } from '../analysis/syntax';
import type { Demand } from '../analysis/uses';
import { requireFunction } from '../base/arguments';
import { Cache } from '../base/cache';
import { CaptureError } from '../base/errors';
import { textOf } from '../base/objects';
import { callSiteOf, findNear, type Origin } from '../modules/origin';
import { environmentOver, knownEnvironments } from './environment';

type Path = readonly string[];

const CURE = 'Add it to the capture list';
const listedPaths = new Cache<string, readonly Path[]>();
/** By a function's text. A copy needs its origin for its stack traces. */
const originFinders = new Cache<string, () => Origin>();
/** Stand-ins for objects of which only some properties are listed, as in `exports.LIMIT`. */
const partialObjects = new WeakSet<object>();

/** Sees through the blocks and comma expressions that compilers and coverage tools add. */
function resultOf(node: Node | null | undefined): Node | undefined {
  switch (node?.type) {
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return resultOf(node.body);
    case 'BlockStatement':
      return resultOf(node.body.at(-1));
    case 'ReturnStatement':
      return resultOf(node.argument);
    case 'SequenceExpression':
      return resultOf(node.expressions.at(-1));
    default:
      return node ?? undefined;
  }
}

function pathsIn(text: string): readonly Path[] {
  const program = parse(`(${text})`, 'script');
  const array = program && resultOf(onlyExpression(program));
  const paths =
    array?.type === 'ArrayExpression' && array.elements.map((item) => item && fixedPath(item));
  if (!paths || !paths.every((path) => !!path)) {
    throw new TypeError(
      'A capture list must be a function that returns an array of plain names, such as ' +
        `() => [a, b, this], but is ${text.slice(0, 80)}`,
    );
  }
  return paths;
}

/** Call from `capture`. Most functions never move, so the caller's file is read only on need. */
function makeOriginFinder(text: string): () => Origin {
  const caller = callSiteOf(capture);
  let origin: Origin | undefined;
  return () => (origin ??= findNear(caller, text));
}

function variablesFrom(paths: readonly Path[], values: readonly unknown[]): Map<string, unknown> {
  const variables = Object.create(null) as Record<string, unknown>;
  const longestFirst = [...paths.entries()].sort(([, a], [, b]) => b.length - a.length);
  for (const [index, path] of longestFirst) {
    let holder = variables;
    for (const key of path.slice(0, -1)) {
      if (!(key in holder)) partialObjects.add((holder[key] = Object.create(null) as object));
      holder = holder[key] as Record<string, unknown>;
    }
    holder[path.at(-1)!] = values[index];
  }
  return new Map(Object.entries(variables));
}

function requireListed(path: string, value: unknown, demand: Demand): void {
  if (!partialObjects.has(value as object)) return;
  const listed = value as Record<string, unknown>;
  const refuse = (name: string) => new CaptureError(`A work function uses \`${name}\`. ${CURE}.`);
  if (demand.whole) throw refuse(path);
  for (const [key, part] of demand.properties) {
    if (!(key in listed)) throw refuse(`${path}.${key}`);
    const member = listed[key];
    const usesHolder = typeof member === 'function' && analysisOf(member)?.usesReceiver;
    if (part.isMethod && usesHolder) throw refuse(path);
    requireListed(`${path}.${key}`, member, part);
  }
}

/**
 * Gives a work function an explicit capture list, like the brackets of a C++ lambda:
 * `capture(() => [a, b, this], (i) => ...)`. A listed function is moved without the inspector, and
 * an arrow may use a listed `this`. The list is called each time the function moves.
 *
 * Does not block, and ignores cancellation.
 * @param list returns every outside name that `fn` uses, globals aside, as an array literal
 * @returns `fn` itself
 * @throws TypeError if either argument is not a function, or the list is not plain names.
 * A name missing from the list is a `CaptureError` from the call that runs `fn`.
 */
export function capture<Work extends (...args: never[]) => unknown>(
  list: () => readonly unknown[],
  fn: Work,
): Work {
  requireFunction(list, "capture's list");
  requireFunction(fn, "capture's work");
  const paths = listedPaths.obtain(textOf(list), pathsIn);
  const text = textOf(fn);
  const findOrigin = originFinders.obtain(text, makeOriginFinder);
  knownEnvironments.set(fn, () => {
    const variables = variablesFrom(paths, list());
    for (const [name, { demand }] of analyseText(text)?.free ?? []) {
      requireListed(name, variables.get(name), demand);
    }
    return environmentOver(variables, findOrigin(), CURE);
  });
  return fn;
}
