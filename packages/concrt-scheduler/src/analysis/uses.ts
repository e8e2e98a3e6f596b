/** What a function does with one outside name: which parts it reads, and where it writes. */
import type { Node } from 'estree';
import { fixedKey, fixedPath, type Parents } from './syntax';

/** The parts of a value that code can reach. Only those need to travel. */
export interface Demand {
  whole: boolean;
  /** It is handed on, and not only indexed. */
  escapes: boolean;
  /** It is called as a method, so it may look at the object that holds it. */
  isMethod: boolean;
  /** It is only ever called, so if it is a function, nothing can see its properties. */
  isOnlyCalled: boolean;
  /** One of its properties is stored to by name. */
  isWritten: boolean;
  readonly properties: Map<string, Demand>;
  /** It is a large typed array, or its buffer, which nothing here can write to. */
  readonly isOnlyRead?: true;
}

/** A property's key, or undefined where it is computed. */
export type Step = string | undefined;

/** A place in the source that may change the object found at `name` and then `path`. */
export interface Write {
  readonly name: string;
  readonly path: readonly Step[];
  /** Storing to `key`, calling the method `key`, or passing the object to a built-in that writes. */
  readonly by: 'store' | 'method' | 'argument';
  readonly key: Step;
}

export const makeDemand = (whole: boolean): Demand => ({
  whole,
  escapes: whole,
  isMethod: false,
  isOnlyCalled: !whole,
  isWritten: false,
  properties: new Map(),
});

/** Names of the built-in methods that change their object. The value decides if this one does. */
const CHANGING_METHOD =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|delete|clear|(set|write|swap)([A-Z\d]\w*)?)$/;
const CHANGING_FUNCTION =
  /^(Object\.(assign|definePropert(y|ies))|Reflect\.(set|(define|delete)Property)|Atomics\.(add|sub|and|or|xor|store|exchange|compareExchange))$/;

export function isCallee(node: Node, parent: Node | undefined): boolean {
  if (parent?.type === 'CallExpression') return parent.callee === node;
  return parent?.type === 'TaggedTemplateExpression' && parent.tag === node;
}

/** Compilers call an import as `(0, module.name)()`. */
function isDetachedCallee(node: Node, parents: Parents): boolean {
  const parent = parents.get(node);
  return (
    parent?.type === 'SequenceExpression' &&
    parent.expressions.at(-1) === node &&
    isCallee(parent, parents.get(parent))
  );
}

export function isStoredTo(node: Node, parents: Parents): boolean {
  const parent = parents.get(node);
  switch (parent?.type) {
    case 'AssignmentExpression':
    case 'AssignmentPattern':
    case 'ForInStatement':
    case 'ForOfStatement':
      return parent.left === node;
    case 'UpdateExpression':
    case 'ArrayPattern':
    case 'RestElement':
      return true;
    case 'UnaryExpression':
      return parent.operator === 'delete';
    case 'Property':
      return parent.value === node && parents.get(parent)?.type === 'ObjectPattern';
    default:
      return false;
  }
}

function isChangedArgument(node: Node, parent: Node | undefined): boolean {
  if (parent?.type !== 'CallExpression' || parent.arguments[0] !== node) return false;
  return CHANGING_FUNCTION.test(fixedPath(parent.callee)?.join('.') ?? '');
}

/** Follows `name.a[i].b` outwards from the name, to the whole expression and its steps. */
function accessChain(reference: Node, parents: Parents): [Node, Step[]] {
  const steps: Step[] = [];
  for (let node = reference; ;) {
    const parent = parents.get(node);
    if (parent?.type === 'MemberExpression' && parent.object === node) steps.push(fixedKey(parent));
    else if (parent?.type !== 'ChainExpression') return [node, steps];
    node = parent;
  }
}

/** The steps of an access, with literal indices too. */
function literalKeys(access: Node): Step[] {
  if (access.type !== 'MemberExpression') return [];
  const { property } = access;
  const key = property.type === 'Literal' ? String(property.value) : fixedKey(access);
  return [...literalKeys(access.object), key];
}

/** Whether a store is the outermost function's value, or its first statement. */
function isUnconditional(access: Node, parents: Parents): boolean {
  let statement = parents.get(access)!;
  if (parents.get(statement)?.type === 'ExpressionStatement') statement = parents.get(statement)!;
  let around = parents.get(statement);
  if (around?.type === 'BlockStatement' && around.body[0] === statement)
    around = parents.get(around);
  if (!around?.type.includes('Function')) return false;
  while ((around = parents.get(around))) if (around.type.includes('Function')) return false;
  return true;
}

function widen(demand: Demand, steps: readonly Step[], isMethod: boolean, isCalled: boolean): void {
  let part = demand;
  for (const step of steps) {
    part.isOnlyCalled = false;
    if (step === undefined) {
      part.whole = true;
      return;
    }
    if (!part.properties.has(step)) part.properties.set(step, makeDemand(false));
    part = part.properties.get(step)!;
  }
  part.whole = part.escapes = true;
  part.isMethod ||= isMethod;
  part.isOnlyCalled &&= isCalled;
}

/** Adds one mention of `name` to its demand, and returns the write it makes, if any. */
export function recordUse(
  name: string,
  reference: Node,
  parents: Parents,
  demand: Demand,
): Write | undefined {
  const [access, steps] = accessChain(reference, parents);
  const parent = parents.get(access);
  const isCalled = isCallee(access, parent);
  widen(demand, steps, isCalled, isCalled || isDetachedCallee(access, parents));
  if (isChangedArgument(access, parent)) {
    return { name, path: steps, by: 'argument', key: undefined };
  }
  if (steps.length === 0) return undefined;
  const [path, key] = [steps.slice(0, -1), steps.at(-1)];
  if (isStoredTo(access, parents)) {
    const holder = path.reduce<Demand | undefined>(
      (part, step) => part?.properties.get(step!),
      demand,
    );
    if (holder) holder.isWritten = true;
    // A store to `found[0]` under a condition may well have one writer, and then comes back.
    const keys = isUnconditional(access, parents) ? literalKeys(access) : steps;
    return { name, path: keys.slice(0, -1), by: 'store', key: keys.at(-1) };
  }
  return isCalled && CHANGING_METHOD.test(key ?? '')
    ? { name, path, by: 'method', key }
    : undefined;
}
