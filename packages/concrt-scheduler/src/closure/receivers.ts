/**
 * Finds an arrow function's `this`, which V8 leaves out of its scopes. A frame of the call that made
 * the arrow has it, and so does an object that has the arrow as a field. Either is used only where
 * the source shows it to be that very call or object.
 */
import type { CallExpression, NewExpression, Node } from 'estree';
import { offsetOf } from '../analysis/positions';
import { scopeAt, scopesOf } from '../analysis/script-scopes';
import { endOf, parentsIn, startOf, thisOwner, type Parents } from '../analysis/syntax';
import { makeHiddenField } from '../base/hidden-field';
import { isLayerFile } from '../base/layers';
import { classOf, isObject, ownValue, textOf } from '../base/objects';
import { withFrames, type Frame } from '../inspector/frames';
import type { Script, ScriptPosition } from '../inspector/scopes';
import { isPackageFile } from '../modules/packages';
import { types } from '../platform/host';

/** How far from the library's own variables it keeps a work function. */
const LIBRARY_DEPTH = 3;
const FRAMES_SEARCHED = 3;
/** The ways to give one object's fields to another of its class. */
const CLONING = /Object\.(create|setPrototypeOf)\(|Object\.assign\((new|this)\b/;

const receivers = makeHiddenField<object>();
const holders = makeHiddenField<object>();
const parentsByScript = new WeakMap<Script, Parents>();

interface Arrow {
  readonly fn: object;
  readonly script: Script;
  readonly scriptId: string;
  readonly node: Node;
  readonly parents: Parents;
}

/** The encoder has found the function as a property of this object. */
export function noteHolder(fn: object, holder: object): void {
  holders.set(fn, holder);
}

/** The key of `key = () => …` in a class, or of `this.key = () => …`. */
function fieldKeyOf({ node, parents }: Arrow): Node | undefined {
  const parent = parents.get(node);
  if (parent?.type === 'PropertyDefinition') return parent.computed ? undefined : parent.key;
  const target = parent?.type === 'AssignmentExpression' ? parent.left : undefined;
  return target?.type === 'MemberExpression' &&
    target.object.type === 'ThisExpression' &&
    !target.computed
    ? target.property
    : undefined;
}

function isMadeByClassOf(object: object, fn: object): boolean {
  let type =
    typeof object === 'function'
      ? object
      : classOf((Object.getPrototypeOf(object) as object | null) ?? {});
  while (typeof type === 'function' && !textOf(type).includes(textOf(fn)))
    type = Object.getPrototypeOf(type) as object;
  return typeof type === 'function';
}

function fromField(arrow: Arrow, key: Node): unknown {
  const { fn, script } = arrow;
  const { name } = key as { name: string };
  const assignments =
    script.text.split(new RegExp(`\\.#?${name.replaceAll('$', '\\$')}\\s*=[^=]`)).length - 1;
  const expected = Number(arrow.parents.get(arrow.node)!.type !== 'PropertyDefinition');
  if (assignments > expected || CLONING.test(script.text)) return undefined;
  const holder = holders.get(fn);
  const isOwner = (each: unknown) =>
    isObject(each) &&
    !types.isProxy(each) &&
    ownValue(each, name) === fn &&
    isMadeByClassOf(each, fn);
  if (holder && (key.type === 'PrivateIdentifier' ? isMadeByClassOf(holder, fn) : isOwner(holder)))
    return holder;
  return withFrames((frames) =>
    frames
      .filter(({ file }) => !file.startsWith('node:') && !isLayerFile(file))
      .slice(0, FRAMES_SEARCHED)
      .flatMap((frame) => [frame.self(), ...frame.scopes().flatMap(valuesIn)])
      .find(isOwner),
  );
}

const valuesIn = (holder: object): unknown[] =>
  Object.keys(holder)
    .slice(0, 64)
    .map((key) => readable(holder, key));

function readable(holder: object, key: string): unknown {
  try {
    return ownValue(holder, key);
  } catch {
    return undefined;
  }
}

function reaches(value: unknown, fn: object, depth: number): boolean {
  if (value === fn) return true;
  if (
    depth === 0 ||
    typeof value !== 'object' ||
    value === null ||
    types.isProxy(value) ||
    ArrayBuffer.isView(value)
  )
    return false;
  const members = Array.isArray(value) ? (value.slice(0, 64) as unknown[]) : valuesIn(value);
  return members.some((member) => reaches(member, fn, depth - 1));
}

function functionAround(node: Node, parents: Parents): Node | undefined {
  let around = parents.get(node);
  while (around && !/Function|PropertyDefinition/.test(around.type)) around = parents.get(around);
  return around;
}

/** Whether a frame is running the code in which a node is written, and no function further in. */
function isRunning({ position }: Frame, node: Node, { script, scriptId, parents }: Arrow): boolean {
  if (position.scriptId !== scriptId) return false;
  return (
    scopeAt(script, offsetOf(script, position))?.variableScope.block ===
    functionAround(node, parents)
  );
}

/** The call that has the arrow among its arguments, perhaps inside a literal. */
function callThatTakes({ node, parents }: Arrow): CallExpression | NewExpression | undefined {
  let parent = parents.get(node);
  while (parent && /^(ArrayExpression|ObjectExpression|Property)$/.test(parent.type))
    parent = parents.get(parent);
  return parent?.type === 'CallExpression' || parent?.type === 'NewExpression' ? parent : undefined;
}

/** Whether the call that a frame is making was given the function. */
function hasPassed(frames: readonly Frame[], index: number, fn: object): boolean {
  if (!isLayerFile(frames[index - 1].file))
    return reaches(frames[index - 1].scopes('local'), fn, 3);
  for (let callee = index - 1; callee >= 0 && isLayerFile(frames[callee].file); callee--) {
    if (reaches([frames[callee].self(), ...frames[callee].scopes('local')], fn, LIBRARY_DEPTH + 1))
      return true;
  }
  return false;
}

function fromCall(arrow: Arrow, call: Node): unknown {
  return withFrames((frames) => {
    const callers = [...frames.keys()].filter((index) => {
      if (!isRunning(frames[index], call, arrow)) return false;
      const offset = offsetOf(arrow.script, frames[index].position);
      return startOf(call) <= offset && offset < endOf(call);
    });
    const isOnlyOne = callers.length === 1 && isLayerFile(frames[callers[0] - 1].file);
    return frames[
      callers.find((index) => isOnlyOne || hasPassed(frames, index, arrow.fn)) ?? -1
    ]?.self();
  });
}

function fromConstant(arrow: Arrow, name: string): unknown {
  const { fn, node, script, scriptId, parents } = arrow;
  const isMaker = (frame: Frame) => {
    if (frame.position.scriptId !== scriptId) return false;
    const running = scopeAt(script, offsetOf(script, frame.position))?.variableScope.block as
      Node | undefined;
    const owner =
      running?.type === 'ArrowFunctionExpression' ? thisOwner(running, parents) : running;
    const scope =
      owner === thisOwner(node, parents) ? frame.scopes().find((each) => name in each) : undefined;
    return scope !== undefined && readable(scope, name) === fn && frame.self() !== undefined;
  };
  return withFrames((frames) => frames.find(isMaker)?.self());
}

function search(arrow: Arrow): unknown {
  const { node, parents } = arrow;
  const [key, call, parent] = [fieldKeyOf(arrow), callThatTakes(arrow), parents.get(node)!];
  if (key) return fromField(arrow, key);
  if (call) return fromCall(arrow, call);
  const isConstant =
    parent.type === 'VariableDeclarator' && Reflect.get(parents.get(parent)!, 'kind') === 'const';
  return isConstant && parent.id.type === 'Identifier'
    ? fromConstant(arrow, parent.id.name)
    : undefined;
}

/** Takes milliseconds the first time for each arrow. Undefined if there is no proof. */
export function receiverOf(
  fn: object,
  script: Script,
  position: ScriptPosition,
): object | undefined {
  const known = receivers.get(fn);
  if (known || isPackageFile(script.file)) return known;
  const node = scopeAt(script, offsetOf(script, position))?.variableScope.block as Node | undefined;
  if (node?.type !== 'ArrowFunctionExpression') return undefined;
  if (!parentsByScript.has(script))
    parentsByScript.set(script, parentsIn(scopesOf(script)!.globalScope!.block as Node));
  const found = search({
    fn,
    script,
    scriptId: position.scriptId,
    node,
    parents: parentsByScript.get(script)!,
  });
  if (!isObject(found) || found === globalThis) return undefined;
  receivers.set(fn, found);
  return found;
}
