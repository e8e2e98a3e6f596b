/** Refuses the writes that can be seen in a work function's own source, before it ever runs. */
import { describeWrite, writeError } from '../advice/messages';
import { ANY_KEY, type Trail } from '../advice/trail';
import type { Analysis } from '../analysis/analysis';
import type { Step, Write } from '../analysis/uses';
import { isObject, ownValue } from '../base/objects';
import { valueOf } from '../closure/bindings';
import { UNDECLARED, isBuiltinGlobal, type Environment } from '../closure/environment';
import { standInFor } from '../closure/stand-ins';
import { addressOf } from '../identity/addresses';
import { isModuleLike, readExport } from '../identity/module-objects';
import { isOwnValue } from '../identity/own-values';
import { sharingFor } from '../identity/sharing';
import { Buffer, types } from '../platform/host';
import { isShared } from '../values/classify';

/** How many elements stand for all that `rows[i]` may be. */
const SAMPLE_SIZE = 16;

/** The property that a read or write of `key` would meet, own or inherited. */
function findProperty(object: object, key: string): PropertyDescriptor | undefined {
  for (let holder: unknown = object; isObject(holder); holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

function follow(holder: unknown, step: Step): unknown[] {
  if (!isObject(holder) || types.isProxy(holder) || isOwnValue(holder)) return [undefined];
  if (isShared(holder)) {
    const isCopy =
      step !== undefined && step === sharingFor(Object.getPrototypeOf(holder))?.copiedOut;
    return [isCopy ? Reflect.get(holder, step) : undefined];
  }
  if (step !== undefined) {
    return [isModuleLike(holder) ? readExport(holder, step) : findProperty(holder, step)?.value];
  }
  if (ArrayBuffer.isView(holder)) return [];
  const keys = Array.isArray(holder)
    ? Array.from({ length: Math.min(holder.length, SAMPLE_SIZE) }, (_, index) => index)
    : Object.keys(holder).slice(0, SAMPLE_SIZE);
  return keys.map((key) => ownValue(holder, key));
}

/** Whether the method is a built-in's own, and so known to change its object. */
function isBuiltinMethod(target: object, key: string): boolean {
  if (ArrayBuffer.isView(target)) return Buffer.isBuffer(target) || key in target;
  const hasContents =
    Array.isArray(target) || types.isMap(target) || types.isSet(target) || types.isDate(target);
  const method: unknown = findProperty(target, key)?.value;
  return hasContents && isObject(method) && addressOf(method)?.[0] === '';
}

const isCopied = (value: unknown): boolean =>
  isObject(value) && !isShared(value) && !addressOf(value);

/** Says no when in doubt: the check on the copy afterwards catches the rest. */
function isLost(target: unknown, { by, key }: Write): boolean {
  if (!isObject(target) || types.isProxy(target) || isShared(target) || isOwnValue(target))
    return false;
  if (by === 'method') return isBuiltinMethod(target, key!);
  if (by === 'argument' || key === undefined) return true;
  if (key === 'lastIndex' && types.isRegExp(target)) return false;
  return findProperty(target, key)?.set === undefined;
}

function rootOf(name: string, environment: Environment): unknown {
  const value = name === 'this' ? environment.lookUp(name) : valueOf(name, environment);
  return value === UNDECLARED && isBuiltinGlobal(name) ? Reflect.get(globalThis, name) : value;
}

/** The trail to a variable of the work function, and on through some of its properties. */
function trailTo(root: Trail, name: string, keys: readonly Step[] = []): Trail {
  let trail: Trail = { from: root, key: name, isVariable: true };
  for (const key of keys) trail = { from: trail, key: key ?? ANY_KEY, isVariable: false };
  return trail;
}

const rootTrail = (fn: object): Trail => ({
  from: undefined,
  key: '',
  isVariable: false,
  object: fn,
});

/** An assignment to an outside variable is lost, whatever the variable holds. */
export function vetAssignments(fn: object, analysis: Analysis): void {
  for (const [name, { assigned }] of analysis.free) {
    if (assigned && !standInFor(name)) throw writeError(trailTo(rootTrail(fn), name));
  }
}

/** Whether every iteration that makes a write makes it to the same place. */
function mustCollide(target: object, { path, by, key }: Write): boolean {
  if (path.includes(undefined)) return false;
  if (by === 'store') return key !== undefined;
  // These are told where to write.
  return !ArrayBuffer.isView(target) && !/^(fill|copyWithin)$/.test(key ?? '');
}

interface LostWrite {
  readonly write: Write;
  readonly target: object;
}

/**
 * Finds a write that is lost because of what the variables hold now.
 * @param isLoop its writes to copies come back, unless they collide
 */
export function firstLostWrite(
  analysis: Analysis,
  environment: Environment,
  isLoop: boolean,
): LostWrite | undefined {
  for (const write of analysis.writes) {
    // The environment is the one thing of the process that all threads really share.
    if (write.name === 'process' && write.path[0] === 'env') continue;
    let targets = [rootOf(write.name, environment)];
    let isInCopy = isLoop;
    for (const step of write.path) {
      isInCopy &&= targets.every(isCopied);
      targets = targets.flatMap((holder) => follow(holder, step)).slice(0, SAMPLE_SIZE);
    }
    const comesBack = (target: object) =>
      isInCopy && isCopied(target) && !mustCollide(target, write);
    if (
      targets.length > 0 &&
      targets.every((each) => isLost(each, write) && !comesBack(each as object))
    )
      return { write, target: targets[0] as object };
  }
  return undefined;
}

/** For the compiler: the message of `vetAssignments`. */
export function describeAssignment(name: string, where: string): string {
  return describeWrite({ path: name, name, where, isBehindHelper: false }, 'readOnly');
}

/**
 * For the compiler: the message of `vetWrites`, if a loop's iterations must collide in a write.
 * @param like an object of the kind that the variable holds
 */
export function describeCollision(write: Write, like: object, where: string): string | undefined {
  const { name, path, by, key } = write;
  if (path.length > 0 || !isLost(like, write) || !mustCollide(like, write)) return undefined;
  const found = { path: by === 'store' ? `${name}.${key}` : name, name, where };
  const fault = by === 'method' ? 'grows' : 'collides';
  return describeWrite({ ...found, isBehindHelper: false }, fault, like);
}

export function vetWrites(
  fn: object,
  analysis: Analysis,
  environment: Environment,
  isLoop: boolean,
): void {
  const lost = firstLostWrite(analysis, environment, isLoop);
  if (lost === undefined) return;
  const { name, path, by, key } = lost.write;
  const fault = !isLoop ? 'readOnly' : by === 'method' ? 'grows' : 'collides';
  throw writeError(
    trailTo(rootTrail(fn), name, by === 'store' && key ? [...path, key] : path),
    fault,
    lost.target,
  );
}
