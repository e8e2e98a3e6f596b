/**
 * The encoded form of a value. It never leaves the process, so it has no version.
 *
 * The stream holds the root value and then any number of fills. A value is a tag and its data.
 * The first mention of an object is its shell, just enough to make it; later ones are its number,
 * counted in the order that shells end. A fill is an object's number, a `Fill`, and its contents.
 * Making every object before filling it allows cycles, and needs no recursion over the data.
 */
import { hasNamedKeys } from '../platform/host';

export const Tag = {
  undefined: 0,
  null: 1,
  false: 2,
  true: 3,
  int: 4,
  float: 5,
  bigint: 6,
  string: 7,
  registeredSymbol: 8,
  wellKnownSymbol: 9,
  uniqueSymbol: 10,
  /** A gap in an array, followed by its length. */
  holes: 11,
  seen: 12,
  flat: 13,
  located: 14,
  shareable: 15,
  sharedBuffer: 16,
  buffer: 17,
  view: 18,
  boxed: 19,
  classPrototype: 20,
  bound: 21,
  function: 22,
  /** An object whose prototype is `Object.prototype`, or is yet to come. */
  plain: 23,
  instance: 24,
  array: 25,
  /** An array whose elements are in its shell, as a typed array. */
  numbers: 26,
  map: 27,
  set: 28,
  date: 29,
  regExp: 30,
  error: 31,
} as const;
export type Tag = (typeof Tag)[keyof typeof Tag];

export const Fill = {
  /** Only the properties that some function reads. */
  part: 0,
  whole: 1,
  /** All of an object that was first sent in part, with its prototype. */
  upgrade: 2,
} as const;
export type Fill = (typeof Fill)[keyof typeof Fill];

/** What follows the properties of an object. */
export const Lock = { none: 0, closed: 1, frozen: 2 } as const;

export const Attribute = { writable: 1, enumerable: 2, configurable: 4, accessor: 8 } as const;
export const USUAL_ATTRIBUTES = Attribute.writable | Attribute.enumerable | Attribute.configurable;

const SHORT_ARRAY = 256;
const FUNCTION_OWN = new Set<PropertyKey>(['length', 'name', 'arguments', 'caller']);

const isIndex = (key: PropertyKey): boolean =>
  typeof key === 'string' && key === String(Number(key) >>> 0);

function namedKeysOfArray(array: unknown[]): PropertyKey[] {
  const hasNone =
    array.length > SHORT_ARRAY ? !hasNamedKeys(array) : isIndex(Object.keys(array).at(-1) ?? '0');
  return hasNone ? [] : Reflect.ownKeys(array).filter((key) => key !== 'length' && !isIndex(key));
}

/** An object's own keys, less those that its shell or its elements account for. */
export function propertyKeys(object: object, tag: Tag): PropertyKey[] {
  if (tag === Tag.array || tag === Tag.numbers) return namedKeysOfArray(object as unknown[]);
  const keys = Reflect.ownKeys(object);
  if (tag === Tag.function || tag === Tag.bound)
    return keys.filter((key) => !FUNCTION_OWN.has(key));
  if (tag === Tag.regExp) return keys.filter((key) => key !== 'lastIndex');
  return tag === Tag.error ? keys.filter((key) => key !== 'stack') : keys;
}

/** A Map's keys and values in turn. */
export function entriesInTurn(map: object): unknown[] {
  const entries: unknown[] = [];
  Map.prototype.forEach.call(map, (value, key) => entries.push(key, value));
  return entries;
}

export function indicesOf(array: readonly unknown[]): number[] {
  return Object.getOwnPropertyNames(array).filter(isIndex).map(Number);
}
