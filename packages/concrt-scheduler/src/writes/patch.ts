/**
 * What a thread has changed in its copy of a loop's captures, and how that reaches the originals.
 *
 * Each change says what its place held in the snapshot, and is applied only if the original still
 * holds that. So of two threads that change one place, even to the same value, the second is found
 * out. It is the model of Concurrent Revisions (Burckhardt, Baldassin and Leijen, 2010).
 *
 * A place is an element or a property's value. An object's list of keys is one place too, as are
 * the whole contents of a Map or a Set, because their order would otherwise depend on timing.
 */
import { writeError } from '../advice/messages';
import { areSame, ownValue } from '../base/objects';
import { isPrivateKey, readPrivates, writePrivates, type PrivatePlace } from '../closure/privates';
import { Buffer, types } from '../platform/host';
import { Tag, contentsOf, isIndex, propertyKeys } from '../values/format';
import type { Originals } from './originals';

export const Change = {
  /** `where` is the key. */
  value: 0,
  /** `where` is a list of indices. `before` and `after` have a hole where the array has. */
  elements: 1,
  length: 2,
  /** `where` is the offset, and the size of one element. */
  bytes: 3,
  /** `before` is a list of keys, or undefined for part of an object. `where` is the new list, and `after` the added values. */
  keys: 4,
  /** A Map's keys and values in turn, a Set's values, or a Date's time. */
  contents: 5,
  /** A run of an array of numbers. `where` is its first index. */
  numbers: 6,
} as const;

/** Five values for each change: its `Change`, its object, where, before and after. */
export type Patch = unknown[];

/** A run of bytes that another thread has changed too is halved until about so many are left. */
const BYTEWISE = 4096;

type Keyed = Record<PropertyKey, unknown>;

/** The keys whose order is that of their adding. */
export const orderedKeys = (keys: readonly PropertyKey[]): PropertyKey[] =>
  keys.filter((key) => !isIndex(key) && !isPrivateKey(key));

function applyValue(object: object, key: PropertyKey, before: unknown, after: unknown): boolean {
  if (!Object.is(ownValue(object, key), before)) return false;
  const attributes = Object.hasOwn(object, key)
    ? {}
    : { writable: true, enumerable: true, configurable: true };
  return Reflect.defineProperty(object, key, { ...attributes, value: after });
}

function applyElements(
  array: Keyed,
  indices: number[],
  before: unknown[],
  after: unknown[],
): boolean {
  for (let at = 0; at < indices.length; at++) {
    const index = indices[at];
    if (!Object.is(array[index], before[at])) return false;
    if (before[at] === undefined && index in array !== at in before) return false;
    if (after[at] !== undefined || at in after) array[index] = after[at];
    else delete array[index];
  }
  return true;
}

function applyNumbers(
  array: unknown[],
  start: number,
  before: Float64Array,
  after: Float64Array,
): boolean {
  for (let at = 0; at < after.length; at++) {
    if (Object.is(after[at], before[at])) continue;
    if (!Object.is(array[start + at], before[at])) return false;
    array[start + at] = after[at];
  }
  return true;
}

/** Growing is no collision: `out[i] = x` on an empty array does it on every thread. */
function applyLength(array: unknown[], before: number, after: number): boolean {
  if (after < before && array.length !== before) return false;
  array.length = after < before ? after : Math.max(array.length, after);
  return true;
}

function applyBytes(
  buffer: ArrayBuffer,
  [offset, width]: number[],
  before: Uint8Array,
  after: Uint8Array,
): boolean {
  if (offset + after.length > buffer.byteLength) return false;
  const bytes = new Uint8Array(buffer, offset, after.length);
  if (Buffer.compare(bytes, before) === 0) return (bytes.set(after), true);
  if (after.length > 2 * BYTEWISE) {
    // Threads' parts mostly meet at a few points. No element lies across such a cut.
    const cut = (after.length >>> 1) - ((offset + (after.length >>> 1)) % BYTEWISE);
    const applyPart = (from: number, to?: number) =>
      applyBytes(
        buffer,
        [offset + from, width],
        before.subarray(from, to),
        after.subarray(from, to),
      );
    return applyPart(0, cut) && applyPart(cut);
  }
  for (let at = 0; at < after.length; at++) {
    if (after[at] === before[at]) continue;
    const start = at - ((offset + at) % width);
    for (at = Math.max(start, 0); at < Math.min(start + width, after.length); at++) {
      if (bytes[at] !== before[at]) return false;
      bytes[at] = after[at];
    }
    at--;
  }
  return true;
}

function applyKeys(
  object: object,
  keys: PropertyKey[],
  before: PropertyKey[] | undefined,
  added: Map<PropertyKey, unknown>,
): boolean {
  const current = orderedKeys(
    Array.isArray(object) ? propertyKeys(object, Tag.array) : Reflect.ownKeys(object),
  );
  if (before && !areSame(before, current)) return false;
  const kept = new Set(keys);
  const survivors =
    before?.filter((key) => kept.has(key) || !Reflect.deleteProperty(object, key)) ?? [];
  const firstMoved = keys.findIndex((key, index) => key !== survivors[index]);
  return keys.slice(firstMoved < 0 ? keys.length : firstMoved).every((key) => {
    const descriptor = Object.getOwnPropertyDescriptor(object, key);
    if (added.has(key)) return !descriptor && applyValue(object, key, undefined, added.get(key));
    return (
      !before ||
      (Reflect.deleteProperty(object, key) && Reflect.defineProperty(object, key, descriptor!))
    );
  });
}

function applyContents(object: object, before: unknown[], after: unknown[]): boolean {
  if (!areSame(contentsOf(object), before)) return false;
  if (types.isDate(object)) return (Date.prototype.setTime.call(object, after[0] as number), true);
  const isMap = types.isMap(object);
  (isMap ? Map : Set).prototype.clear.call(object);
  for (let at = 0; at < after.length; at++) {
    if (isMap) Map.prototype.set.call(object, after[at], after[++at]);
    else Set.prototype.add.call(object, after[at]);
  }
  return true;
}

function applyChange(change: unknown, object: object, ...[where, before, after]: never[]): boolean {
  switch (change) {
    case Change.value:
      return applyValue(object, where, before, after);
    case Change.elements:
      return applyElements(object as Keyed, where, before, after);
    case Change.numbers:
      return applyNumbers(object as unknown[], where, before, after);
    case Change.length:
      return applyLength(object as unknown[], before, after);
    case Change.bytes:
      return applyBytes(object as ArrayBuffer, where, before, after);
    case Change.keys:
      return applyKeys(object, where, before, after);
    default:
      return applyContents(object, before, after);
  }
}

/** @throws CaptureWriteError if another thread has changed one of the same places */
export function applyPatch(patch: Patch, ...sources: Originals[]): void {
  const privately: number[] = [];
  const refuse = (at: number): never => {
    const [change, object, key] = patch.slice(at) as [number, object, PropertyKey];
    const originals = sources.find(({ written }) => written.has(object)) ?? sources[0];
    const trail = originals.trailTo(object);
    const isGrowth =
      change === Change.keys ||
      change === Change.contents ||
      (change === Change.elements && !(0 in (patch[at + 3] as unknown[])));
    const place = change === Change.value ? { from: trail, key, isVariable: false } : trail;
    throw writeError(place, isGrowth ? 'grows' : 'collides', object);
  };
  for (let at = 0; at < patch.length; at += 5) {
    const [change, object, where, before, after] = patch.slice(at, at + 5) as never[];
    if (change === Change.value && isPrivateKey(where)) privately.push(at);
    else if (!applyChange(change, object, where, before, after)) refuse(at);
  }
  // All at once, since each visit to the caller's private fields takes the inspector.
  const places = privately.map((at) => [patch[at + 1], patch[at + 2]] as PrivatePlace);
  readPrivates(places).forEach(
    (value, index) => Object.is(value, patch[privately[index] + 3]) || refuse(privately[index]),
  );
  writePrivates(
    places,
    privately.map((at) => patch[at + 4]),
  );
}
