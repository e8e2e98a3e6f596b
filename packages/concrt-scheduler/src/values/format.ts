/**
 * The encoded form of a value. It never leaves the process, so it has no version.
 *
 * The stream holds the root value and then any number of fills. A value is a tag and its data.
 * The first mention of an object is its shell, just enough to make it; later ones are its number,
 * counted in the order that shells end. A fill is an object's number, a `Fill`, and its contents.
 * Making every object before filling it allows cycles, and needs no recursion over the data. Last
 * comes a trailer: the bytes of its pools, the briefings on its packages, and the trailer's length.
 */
import type { Trail } from '../advice/trail';
import { privateKeysOf } from '../closure/privates';
import { namedKeysOfLong } from '../platform/exotic-objects';
import { types } from '../platform/host';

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
  /** In a reply: an object of the work's own blob, by its number there. */
  original: 13,
  /** Begins work whose reply may name its objects. Its id follows. */
  answerable: -1,
  /** Begins work that is written as `copies/revisions.ts` says. */
  revision: -2,
  /** A root that is several lists, each a name and then a `list` or a value. */
  lists: -3,
  /** An array that the library made, with no identity: the reads of its excerpts, and its elements. */
  list: -4,
  /** See `flat-objects.ts`. */
  flatArray: -5,
  nested: -6,
  /** See `excerpts.ts`. */
  excerpt: -7,
  flat: 14,
  located: 15,
  shareable: 16,
  sharedBuffer: 17,
  buffer: 18,
  /** A buffer of which only the viewed bytes travel. */
  pool: 19,
  view: 20,
  boxed: 21,
  classPrototype: 22,
  bound: 23,
  function: 24,
  /** An object whose prototype is `Object.prototype`, or is yet to come. */
  plain: 25,
  instance: 26,
  array: 27,
  /** An array whose elements are in its shell, as a typed array. */
  numbers: 28,
  map: 29,
  set: 30,
  date: 31,
  regExp: 32,
  error: 33,
  platform: 34,
} as const;
export type Tag = (typeof Tag)[keyof typeof Tag];

/** One of the lists of `Tag.lists`. */
export type List = ArrayLike<unknown> | undefined;

/** Where their trails begin. */
export const LISTS: Trail = { from: undefined, key: '', isVariable: false };

export const Fill = {
  /** Only the properties that some function reads. Of a function that is only called, its variables. */
  part: 0,
  whole: 1,
  /** All of an object that was first sent in part, with its prototype. Of a function, the rest. */
  upgrade: 2,
} as const;
export type Fill = (typeof Fill)[keyof typeof Fill];

/** What follows the properties of an object. */
export const Lock = { none: 0, closed: 1, sealed: 2, frozen: 3 } as const;

export const Attribute = { writable: 1, enumerable: 2, configurable: 4, accessor: 8 } as const;
export const USUAL_ATTRIBUTES = Attribute.writable | Attribute.enumerable | Attribute.configurable;

/** A longer array with holes is taken to be mostly holes, and is gone through by its keys. */
export const MAX_DENSE_LENGTH = 2 ** 25;
export const SHORT_LIST = 64;
const FUNCTION_OWN = new Set<PropertyKey>(['length', 'name', 'arguments', 'caller']);

export const isIndex = (key: PropertyKey): boolean =>
  typeof key === 'string' && key === String(Number(key) >>> 0);

/** The keys of an array or a view, other than its indices and an array's length. */
export function namedKeysOf(list: object): PropertyKey[] {
  const isArray = Array.isArray(list);
  if ((list as unknown[]).length > SHORT_LIST) return namedKeysOfLong(list, isArray);
  const keys = Reflect.ownKeys(list);
  const last = keys.at(-1);
  if (last === undefined || (isArray ? last === 'length' : isIndex(last))) return [];
  return keys.filter((key) => !(isArray && key === 'length') && !isIndex(key));
}

/** An object's own keys, private ones too, less those that its shell or its elements account for. */
export function propertyKeys(object: object, tag: Tag): PropertyKey[] {
  if (tag === Tag.array || tag === Tag.numbers || tag === Tag.view) return namedKeysOf(object);
  const keys = Reflect.ownKeys(object);
  if (tag === Tag.instance) return keys.concat(privateKeysOf(object));
  if (tag === Tag.function || tag === Tag.bound)
    return keys.filter((key) => !FUNCTION_OWN.has(key)).concat(privateKeysOf(object));
  if (tag === Tag.regExp) return keys.filter((key) => key !== 'lastIndex');
  // Node keeps the state of its own objects under symbols.
  if (tag === Tag.platform) return Object.keys(object).filter((key) => key !== 'stack');
  return tag === Tag.error ? keys.filter((key) => key !== 'stack') : keys;
}

/** A Map's keys and values in turn. */
export function entriesInTurn(map: object): unknown[] {
  const entries: unknown[] = [];
  Map.prototype.forEach.call(map, (value, key) => entries.push(key, value));
  return entries;
}

export function contentsOf(object: object): unknown[] {
  if (types.isMap(object)) return entriesInTurn(object);
  if (types.isSet(object)) return [...Set.prototype.values.call(object)];
  return [Date.prototype.getTime.call(object)];
}

export function indicesOf(array: readonly unknown[]): number[] {
  return Object.getOwnPropertyNames(array).filter(isIndex).map(Number);
}
