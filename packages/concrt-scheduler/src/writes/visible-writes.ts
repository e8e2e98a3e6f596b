/** Refuses the writes that can be seen in a work function's own source, before it ever runs. */
import type { Analysis } from '../analysis/analysis';
import type { Step, Write } from '../analysis/uses';
import { isObject, ownValue } from '../base/objects';
import { valueOf } from '../closure/bindings';
import { UNDECLARED, isBuiltinGlobal, type Environment } from '../closure/environment';
import { writeError } from '../closure/refusal';
import { standInFor } from '../closure/stand-ins';
import { addressOf } from '../identity/addresses';
import { isModuleLike, readExport } from '../identity/module-objects';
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
  if (!isObject(holder) || types.isProxy(holder)) return [undefined];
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

/** Says no when in doubt: the check on the copy afterwards catches the rest. */
function isLost(target: unknown, { by, key }: Write): boolean {
  if (!isObject(target) || types.isProxy(target) || isShared(target)) return false;
  if (by === 'method') return isBuiltinMethod(target, key!);
  if (by === 'argument' || key === undefined) return true;
  if (key === 'lastIndex' && types.isRegExp(target)) return false;
  return findProperty(target, key)?.set === undefined;
}

function rootOf(name: string, environment: Environment): unknown {
  const value = name === 'this' ? environment.lookUp(name) : valueOf(name, environment);
  return value === UNDECLARED && isBuiltinGlobal(name) ? Reflect.get(globalThis, name) : value;
}

/** An assignment to an outside variable is lost, whatever the variable holds. */
export function vetAssignments(analysis: Analysis): void {
  for (const [name, { assigned }] of analysis.free) {
    if (assigned && !standInFor(name)) throw writeError(name);
  }
}

/** Finds a write that is lost because of what the variables hold now. */
export function firstLostWrite(analysis: Analysis, environment: Environment): Write | undefined {
  return analysis.writes.find((write) => {
    // The environment is the one thing of the process that all threads really share.
    if (write.name === 'process' && write.path[0] === 'env') return false;
    let targets = [rootOf(write.name, environment)];
    for (const step of write.path) {
      targets = targets.flatMap((holder) => follow(holder, step)).slice(0, SAMPLE_SIZE);
    }
    return targets.length > 0 && targets.every((target) => isLost(target, write));
  });
}

export function vetWrites(analysis: Analysis, environment: Environment): void {
  const write = firstLostWrite(analysis, environment);
  if (write === undefined) return;
  const named = write.by === 'store' && write.key ? [...write.path, write.key] : write.path;
  throw writeError(write.name + named.map((step) => (step ? `.${step}` : '[…]')).join(''));
}
