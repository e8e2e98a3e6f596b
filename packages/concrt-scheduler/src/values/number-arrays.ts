/**
 * A long array of numbers travels as a typed array. These loops meet no other kind of array, so V8
 * neither boxes the numbers nor changes how the array stores them.
 *
 * A large table tends to be captured again and again, and comparing is several times cheaper than
 * filling fresh memory. So both sides keep what they made for as long as its source lives.
 */
import { ownValue } from '../base/objects';
import { allocateBuffer } from '../memory/buffers';
import { namedKeysOf } from './format';
import { isOrdinaryElement, lockOf } from './properties';

export type Packed = Int32Array | Float64Array;

const SHORTEST = 64;
/** From here on, a shared buffer of its own is cheaper than two more copies of the numbers. */
const SHARED_BYTES = 2 ** 19;

/** Nothing tells at once whether any element has attributes of its own, and asking each is slow. */
const LONGEST_INSPECTED = 1024;

const packings = new WeakMap<object, Packed>();
let unpackings = new WeakMap<object, unknown[]>();

export function looksNumeric(array: readonly unknown[]): boolean {
  const { length } = array;
  const isNumberAt = (index: number) => typeof ownValue(array, index) === 'number';
  return length >= SHORTEST && [0, length >> 1, length - 1].every(isNumberAt);
}

function hasUnusualElement(array: readonly unknown[]): boolean {
  const lock = lockOf(array);
  const step = Math.ceil(array.length / LONGEST_INSPECTED) ** 2;
  for (let index = 0; index < array.length; index += step) {
    const element = Object.getOwnPropertyDescriptor(array, index);
    if (!element || !isOrdinaryElement(element, lock)) return true;
  }
  return false;
}

export function typeFor(
  array: readonly unknown[],
): Int32ArrayConstructor | Float64ArrayConstructor | undefined {
  let areIntegers = true;
  for (let index = 0; index < array.length; index++) {
    const value = array[index];
    if (typeof value !== 'number') return undefined;
    areIntegers &&= Object.is(value, value | 0);
  }
  return areIntegers ? Int32Array : Float64Array;
}

/** Undefined unless the array is long, and has a number at every index. */
export function pack(array: readonly unknown[], isCapture: boolean): Packed | undefined {
  if (!looksNumeric(array) || (isCapture && hasUnusualElement(array))) return undefined;
  const earlier = packings.get(array);
  if (earlier && isStill(earlier, array)) return earlier;
  const type = typeFor(array);
  if (type === undefined) return undefined;
  const bytes = array.length * type.BYTES_PER_ELEMENT;
  const buffer = bytes < SHARED_BYTES ? new ArrayBuffer(bytes) : allocateBuffer(bytes);
  const packed = new type(buffer as ArrayBuffer);
  packed.set(array as number[]);
  if (isCapture && bytes >= SHARED_BYTES) packings.set(array, packed);
  return packed;
}

function fillWithIntegers(array: unknown[], packed: Packed): void {
  array.length = packed.length;
  for (let index = 0; index < packed.length; index++) array[index] = packed[index];
}

function fillWithFloats(array: unknown[], packed: Packed): void {
  // First, so that V8 makes room for doubles at once.
  array[0] = 0.5;
  array.length = packed.length;
  for (let index = 0; index < packed.length; index++) array[index] = packed[index];
}

function isBare(array: unknown[]): boolean {
  const isPlain = Object.getPrototypeOf(array) === Array.prototype && Object.isExtensible(array);
  return isPlain && namedKeysOf(array).length === 0;
}

/** @param isCapture nobody will own the array, so it may be one that was made before */
export function unpack(packed: Packed, isCapture: boolean): unknown[] {
  const earlier = isCapture ? unpackings.get(packed.buffer) : undefined;
  if (earlier && isBare(earlier) && isStill(packed, earlier)) return earlier;
  const array = Array.of();
  (packed.BYTES_PER_ELEMENT === 4 ? fillWithIntegers : fillWithFloats)(array, packed);
  if (isCapture && packed.byteLength >= SHARED_BYTES) unpackings.set(packed.buffer, array);
  return array;
}

/** No later copy will have the tables of any earlier one. */
export function forgetTables(): void {
  unpackings = new WeakMap();
}

export function isStill(packed: Packed, array: readonly unknown[]): boolean {
  if (array.length !== packed.length) return false;
  for (let index = 0; index < packed.length; index++) {
    const now = array[index];
    const before = packed[index];
    // `Object.is` would box each number, so it gets only the doubtful cases.
    if ((now !== before || before === 0) && !Object.is(now, before)) return false;
  }
  return true;
}
