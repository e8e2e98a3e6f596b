/** Built-ins of the language that the program has replaced or added to, as other threads have not. */
import type { Demand } from '../analysis/uses';
import { isObject, ownValue, textOf } from '../base/objects';
import { types } from '../platform/host';

const INTRINSIC =
  /^(Math|JSON|Date|Reflect|Object|Array|String|Number|BigInt|Boolean|Symbol|RegExp|Map|Set|Promise|Error|Function|parseInt|parseFloat|(en|de)codeURI(Component)?)$/;
/** Node and test runners set these for themselves. */
const HOOK = /^(prepareStackTrace|captureStackTrace|constructor)$/;

/** The replacements that `everywhere` has made, and that each thread therefore has. */
const madeEverywhere = new WeakSet<object>();

export function isReplacement(value: unknown): value is object {
  return typeof value === 'function' && !/\{\s*\[native code\]\s*\}$/.test(textOf(value));
}

export const isIntrinsic = (name: string): boolean => INTRINSIC.test(name);

const isOnlyHere = (value: unknown): value is object =>
  isReplacement(value) && !madeEverywhere.has(value);

/** The built-in of a name, if a subclass has taken its place. */
export function builtinBelow(value: unknown, name: string): unknown {
  let type = value;
  while (isReplacement(type) || types.isProxy(type)) type = Object.getPrototypeOf(type);
  return isObject(type) && ownValue(type, 'name') === name ? type : value;
}

/** Each replacement that only this thread has, by a name such as `Date.prototype.toJSON`. */
export function findReplacements(): Map<object, string> {
  const found = new Map<object, string>();
  for (const name of Object.getOwnPropertyNames(globalThis).filter(isIntrinsic)) {
    const intrinsic = Reflect.get(globalThis, name) as object;
    if (isOnlyHere(intrinsic)) found.set(intrinsic, name);
    if (isReplacement(intrinsic)) continue;
    for (const [holder, path] of [
      [intrinsic, name],
      [ownValue(intrinsic, 'prototype') ?? {}, `${name}.prototype`],
    ] as [object, string][]) {
      for (const key of Object.getOwnPropertyNames(holder)) {
        const member = ownValue(holder, key);
        if (isOnlyHere(member) && !HOOK.test(key)) found.set(member, `${path}.${key}`);
      }
    }
  }
  return found;
}

export function noteMadeEverywhere(replacement: object): void {
  madeEverywhere.add(replacement);
}

/** Travels in place of a built-in that has some members replaced. */
export class Overlay {
  constructor(readonly members: Record<string, object>) {}
}

/** What a function that makes these uses of a global should get for it, if not each thread's own. */
export function replacementFor(
  name: string,
  demand: Demand,
  travels: (value: object) => boolean,
): object | undefined {
  if (!isIntrinsic(name)) return undefined;
  const intrinsic = Reflect.get(globalThis, name) as object;
  if (isOnlyHere(intrinsic)) return travels(intrinsic) ? intrinsic : undefined;
  const members = [...demand.properties.keys()].map(
    (key) => [key, ownValue(intrinsic, key)] as const,
  );
  const replaced = members.filter(
    ([key, member]) => !HOOK.test(key) && isOnlyHere(member) && travels(member),
  );
  return replaced.length === 0
    ? undefined
    : new Overlay(Object.fromEntries(replaced) as Overlay['members']);
}

const overlays = new WeakMap<object, Overlay>();

/** The value that a rebuilt function's variable gets. The overlay may be filled in later. */
export function overlaid(value: unknown, name: string): unknown {
  if (types.isProxy(value) || !(value instanceof Overlay)) return value;
  const proxy = new Proxy(Reflect.get(globalThis, name) as object, {
    get: (target, key) => ownValue(value.members, key) ?? Reflect.get(target, key),
  });
  overlays.set(proxy, value);
  return proxy;
}

/** The reverse, for a function that moves on. */
export function overlayBehind(value: unknown): unknown {
  return (isObject(value) && overlays.get(value)) || value;
}
