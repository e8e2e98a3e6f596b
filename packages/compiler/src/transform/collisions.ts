/** Finds the writes that the runtime would refuse whatever the input, by the runtime's own rules. */
import {
  describeAssignment,
  describeCollision,
  fixedKey,
  fixedPath,
  makeDemand,
  parentsIn,
  recordUse,
  startOf,
} from '@concrt/scheduler/compiler';
import type { Node } from 'estree';
import { isFunction, onlyDefinitionOf, type Unit, type Variable } from '../syntax/unit';
import { libraryExportAt } from './library';
import { reachOf } from './reach';

const LOOP = /^parallel(For|ForEach|Transform)(Async)?$/;
const OTHER_WORK = /^(parallel(Invoke|Reduce|Scan)(Async)?|createTask)$/;
const CHAIN_METHOD = /^(map|filter|flatMap|forEach(Async)?)$/;
const EXPECTING = /throw|expect|reject/i;

export interface Collision {
  readonly message: string;
  /** The call is in a `try` block or an assertion, so the program may be ready for the error. */
  readonly mayBeExpected: boolean;
}

/** What a variable is given at its declaration, if it never gets anything else. */
function onlyValueOf(variable: Variable | null | undefined): Node | undefined {
  const { node, type } = onlyDefinitionOf(variable) ?? {};
  if (type === 'FunctionName') return node;
  return (
    (node?.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.init) || undefined
  );
}

function functionAt(unit: Unit, node: Node | undefined): Node | undefined {
  if (node?.type === 'CallExpression' && libraryExportAt(unit, node.callee) === 'capture')
    return functionAt(unit, node.arguments[1]);
  const value = node?.type === 'Identifier' ? onlyValueOf(unit.variableOf(node)) : node;
  return isFunction(value) ? value : undefined;
}

/** An object of the kind that an expression plainly makes. */
function likenessOf(unit: Unit, node: Node | undefined): object | undefined {
  if (node?.type === 'ArrayExpression') return [];
  if (node?.type === 'ObjectExpression') {
    const isData = (each: Node) =>
      each.type === 'Property' && each.kind === 'init' && fixedPath(each.key)?.[0] !== '__proto__';
    return node.properties.every(isData) ? {} : undefined;
  }
  const isGlobal = node?.type === 'NewExpression' && !unit.variableOf(node.callee);
  const type = isGlobal ? fixedPath(node.callee)?.join() : undefined;
  return { Array: [], Map: new Map(), Set: new Set() }[type!];
}

function messagesFor(unit: Unit, fn: Node, isLoop: boolean, file: string): string[] {
  const parents = parentsIn(fn);
  return unit.outerReferencesOf(fn).flatMap((reference) => {
    const { name } = reference.identifier;
    const identifier = reference.identifier as Node;
    const where = ` (${file}:${unit.placeOf(startOf(identifier)).line + 1})`;
    if (reference.isWrite()) return describeAssignment(name, where);
    const like = isLoop ? likenessOf(unit, onlyValueOf(reference.resolved)) : undefined;
    const write = like && recordUse(name, identifier, parents, makeDemand(false));
    return (write && describeCollision(write, like, where)) ?? [];
  });
}

function mayBeExpected(unit: Unit, call: Node): boolean {
  return [...unit.ancestorsOf(call)].some(
    (node) =>
      (node.type === 'TryStatement' && node.handler) ||
      (node.type === 'CallExpression' && EXPECTING.test(unit.text.slice(...node.callee.range!))),
  );
}

/** Whether an expression is `parallel`, or a chain that plainly starts with it. */
function isChain(unit: Unit, node: Node): boolean {
  if (libraryExportAt(unit, node) === 'parallel') return true;
  if (node.type === 'MemberExpression')
    return (
      /^(range|lines|map|filter|flatMap)$/.test(fixedKey(node) ?? '') && isChain(unit, node.object)
    );
  return node.type === 'CallExpression' && isChain(unit, node.callee);
}

function isLoopAt(unit: Unit, callee: Node): boolean {
  if (LOOP.test(libraryExportAt(unit, callee) ?? '')) return true;
  const isMethod = callee.type === 'MemberExpression' && CHAIN_METHOD.test(fixedKey(callee) ?? '');
  return isMethod && isChain(unit, callee.object);
}

/** @param file what the messages call it */
export function findCollisions(unit: Unit, file: string): Collision[] {
  const reach = reachOf(unit);
  const found = new Map<string, Collision>();
  for (const node of unit.parents.keys()) {
    if (node.type !== 'CallExpression' || !reach.mayBeLibrary(node.callee)) continue;
    const isLoop = isLoopAt(unit, node.callee);
    if (!isLoop && !OTHER_WORK.test(libraryExportAt(unit, node.callee) ?? '')) continue;
    for (const fn of node.arguments.flatMap((each) => functionAt(unit, each) ?? []))
      for (const message of messagesFor(unit, fn, isLoop, file))
        found.set(message, { message, mayBeExpected: mayBeExpected(unit, node) });
  }
  return [...found.values()].reverse();
}
