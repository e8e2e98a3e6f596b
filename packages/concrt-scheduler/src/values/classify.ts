/** Decides how an object travels, or throws a `Refusal` that says why it cannot. */
import { analysisOf } from '../analysis/analysis';
import type { Demand } from '../analysis/uses';
import { classOf, isObject, ownValue } from '../base/objects';
import { canReachPrivates, privateClassesOf, privateKeysOf } from '../closure/privates';
import { Refusal } from '../closure/refusal';
import { addressOf } from '../identity/addresses';
import { isModuleLike } from '../identity/module-objects';
import { sharingFor } from '../identity/sharing';
import { realGlobal, types } from '../platform/host';
import { Tag } from './format';
import { platformKindOf } from './platform-values';

const MAKE_IT_INSIDE =
  'Make it inside the work function, or capture only the data you need from it';
const COPYABLE_BUILTIN = /^(Object|Array|Map|Set|Date|RegExp|EventEmitter|\w*Error)$/;
const SLOTTED_KINDS: readonly (readonly [(value: object) => boolean, Tag])[] = [
  [types.isMap, Tag.map],
  [types.isSet, Tag.set],
  [types.isDate, Tag.date],
  [types.isRegExp, Tag.regExp],
  [types.isNativeError, Tag.error],
];
const OPAQUE_KINDS: readonly (readonly [(value: object) => boolean, string])[] = [
  [types.isPromise, 'a promise. Await it first, and capture its value'],
  [types.isWeakMap, 'a WeakMap, whose entries cannot be listed. Use a Map'],
  [types.isWeakSet, 'a WeakSet, whose entries cannot be listed. Use a Set'],
  [types.isGeneratorObject, 'a running generator. Collect its values in an array'],
  [types.isMapIterator, 'an iterator. Collect its values in an array'],
  [types.isSetIterator, 'an iterator. Collect its values in an array'],
  // Deno has no such test.
  [types.isExternal ?? (() => false), `a native handle. ${MAKE_IT_INSIDE}`],
];

const vettedPrototypes = new WeakSet<object>();

function isPlainPrototype(prototype: unknown): boolean {
  return prototype === Object.prototype || prototype === realGlobal.Object.prototype;
}

function vetAncestor(prototype: object): void {
  const type = classOf(prototype);
  if (type === undefined) return;
  const name = String(ownValue(type, 'name'));
  if (sharingFor(prototype)) {
    throw new Refusal(`extends ${name}, which is shared and not copied. Keep one in a field`);
  }
  const analysis = analysisOf(type);
  const isBuiltin = !analysis || /^(node:|$)/.test(addressOf(type)?.[0] ?? 'user');
  if (isBuiltin && !COPYABLE_BUILTIN.test(name)) {
    throw new Refusal(
      `is a ${name}, whose state belongs to this thread. ${MAKE_IT_INSIDE}`,
      /^(Instance|Memory|WeakRef)$/.test(name),
    );
  }
  if (!analysis?.classFacts?.hasPrivates || isBuiltin) return;
  const keys = privateKeysOf(Object.create(prototype) as object);
  // A package's class is loaded on the other thread, and so cannot be given accessors.
  if (addressOf(type) || new Set(keys).size < keys.length || !canReachPrivates(type)) {
    throw new Refusal(
      `is a ${name}, whose #private state cannot be copied. ${MAKE_IT_INSIDE}`,
      true,
    );
  }
}

function vetPrototype(prototype: object | null): void {
  if (prototype === null || vettedPrototypes.has(prototype)) return;
  vetAncestor(prototype);
  vetPrototype(Object.getPrototypeOf(prototype) as object | null);
  vettedPrototypes.add(prototype);
}

/** The tag of an object that is not a function and has no address. */
export function classify(object: object): Tag {
  if (object === globalThis || object === realGlobal) {
    throw new Refusal('is the global object. Capture the values you need from it');
  }
  if (Object.hasOwn(object, 'constructor') && classOf(object)) return Tag.classPrototype;
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (isPlainPrototype(prototype)) return Tag.plain;
  if (ArrayBuffer.isView(object)) return Tag.view;
  if (sharingFor(prototype)) return Tag.shareable;
  let tag: Tag | undefined = Array.isArray(object) ? Tag.array : undefined;
  if (tag === undefined) {
    if (types.isSharedArrayBuffer(object)) return Tag.sharedBuffer;
    if (types.isArrayBuffer(object)) return Tag.buffer;
    if (types.isBoxedPrimitive(object)) return Tag.boxed;
    tag = SLOTTED_KINDS.find(([isKind]) => isKind(object))?.[1];
  }
  const mayBePlatform =
    tag === Tag.error || (tag === undefined && !vettedPrototypes.has(prototype!));
  if (mayBePlatform && platformKindOf(object)) return Tag.platform;
  if (tag === undefined && !vettedPrototypes.has(prototype!)) {
    const opaque = OPAQUE_KINDS.find(([isKind]) => isKind(object));
    if (opaque) throw new Refusal(`is ${opaque[1]}`, opaque[1].includes('Weak'));
  }
  vetPrototype(prototype);
  if (tag !== undefined && privateClassesOf(prototype).some((type) => !addressOf(type))) {
    throw new Refusal(
      'has #private state beside that of a built-in, and the two cannot be copied together. Use ordinary fields',
    );
  }
  return tag ?? Tag.instance;
}

function ignoresReceiver(method: unknown): boolean {
  return typeof method !== 'function' || analysisOf(method)?.usesReceiver === false;
}

/** Whether the demanded properties, on a bare object, would serve as well as the object does. */
export function canNarrow(object: object, demand: Demand): boolean {
  if (demand.whole || typeof object === 'function') return false;
  if (isModuleLike(object)) return true;
  const isOrdinary =
    !Array.isArray(object) &&
    !ArrayBuffer.isView(object) &&
    !types.isBoxedPrimitive(object) &&
    !SLOTTED_KINDS.some(([isKind]) => isKind(object)) &&
    !sharingFor(Object.getPrototypeOf(object)) &&
    !classOf(object);
  if (!isOrdinary) return false;
  for (const [key, part] of demand.properties) {
    const descriptor = Object.getOwnPropertyDescriptor(object, key);
    if (descriptor ? !('value' in descriptor) : key in object || key in Object.prototype) {
      return false;
    }
    if (part.isMethod && !ignoresReceiver(descriptor?.value)) return false;
  }
  return true;
}

/** Whether writes to this value reach every thread. */
export function isShared(value: unknown): boolean {
  if (!isObject(value)) return false;
  if (ArrayBuffer.isView(value)) return types.isSharedArrayBuffer(value.buffer);
  return types.isSharedArrayBuffer(value) || sharingFor(Object.getPrototypeOf(value)) !== undefined;
}
