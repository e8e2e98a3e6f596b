import { describeValue, isShared } from '@concrt/scheduler/internal';

/** Any typed array. */
export type TypedArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array;

/** An array or a typed array, shared or not, that can be written to. */
export interface MutableList<Item> {
  readonly length: number;
  [index: number]: Item;
}

export function isTyped(value: unknown): value is TypedArray {
  return ArrayBuffer.isView(value) && 'length' in value;
}

export function requireList(value: unknown, what: string): asserts value is MutableList<unknown> {
  if (Array.isArray(value) || isTyped(value)) return;
  throw new TypeError(`${what} must be an array or a typed array, but is ${describeValue(value)}.`);
}

/** The built-in class of a typed array. A `Buffer` counts as a `Uint8Array`. */
export function classOf(array: TypedArray): Float64ArrayConstructor {
  return Reflect.get(globalThis, array[Symbol.toStringTag]) as Float64ArrayConstructor;
}

/** Part of a list: a view of a typed array, or a copy of an array's elements. */
export function partOf<Item>(list: ArrayLike<Item>, from: number, to: number): MutableList<Item> {
  if (isTyped(list)) return list.subarray(from, to) as unknown as MutableList<Item>;
  return Array.prototype.slice.call(list, from, to) as Item[];
}

/** Part of a list that brings none of the rest along when it is copied. */
export function sliceToSend<Item>(
  list: ArrayLike<Item>,
  from: number,
  to: number,
): MutableList<Item> {
  const part = partOf(list, from, to);
  if (!isTyped(part) || isShared(part)) return part;
  return new (classOf(part))(part as Float64Array) as unknown as MutableList<Item>;
}

export function copyInto<Item>(
  target: MutableList<Item>,
  at: number,
  source: ArrayLike<Item>,
): void {
  if (isTyped(target)) return (target as Float64Array).set(source as ArrayLike<number>, at);
  for (let index = 0; index < source.length; index++) target[at + index] = source[index];
}
