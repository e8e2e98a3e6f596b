import { describeValue, requireInteger } from '../base/arguments';
import { allocateBuffer } from '../memory/buffers';

/** Any typed array class, such as `Float64Array`. */
export interface TypedArrayClass<Items> {
  readonly BYTES_PER_ELEMENT: number;
  readonly prototype: Items;
}

/** The values that a typed array holds: `number`, or `bigint` for the 64-bit integer classes. */
export type ElementOf<Items> = Items extends ArrayLike<infer Element> ? Element : never;

type Construct = new (buffer: SharedArrayBuffer) => { set(values: ArrayLike<unknown>): void };

function listOf(values: unknown): ArrayLike<unknown> {
  if (Array.isArray(values)) return values;
  if (typeof values === 'object' && values !== null) {
    if ('length' in values) return values as ArrayLike<unknown>;
    if (Symbol.iterator in values) return Array.from(values as Iterable<unknown>);
  }
  throw new TypeError(
    `sharedArray needs a length or a list of values, but got ${describeValue(values)}.`,
  );
}

/**
 * Makes a typed array on a `SharedArrayBuffer`, which every thread reads and writes in place.
 * It stands in for the array that a C++ lambda captures by reference.
 *
 * Does not block, and ignores cancellation.
 * @param lengthOrValues how many zeros it holds, or the values to copy into it
 * @throws TypeError if `type` is not a typed array class, or the values are not a list
 * @throws RangeError if the length is not a whole number from 0 up, or is too large to allocate
 */
export function sharedArray<Items extends ArrayBufferView>(
  type: TypedArrayClass<Items>,
  lengthOrValues: number | ArrayLike<ElementOf<Items>> | Iterable<ElementOf<Items>>,
): Items {
  if (typeof type !== 'function' || !('BYTES_PER_ELEMENT' in type)) {
    throw new TypeError(
      `sharedArray needs a typed array class, such as Float64Array, but got ${describeValue(type)}.`,
    );
  }
  const values = typeof lengthOrValues === 'number' ? undefined : listOf(lengthOrValues);
  const length = values ? values.length : lengthOrValues;
  requireInteger(length, "sharedArray's length", 0);
  const { BYTES_PER_ELEMENT, name } = type as TypedArrayClass<Items> & { name: string };
  let buffer: SharedArrayBuffer;
  try {
    buffer = allocateBuffer(length * BYTES_PER_ELEMENT);
  } catch (cause) {
    const message = `There is no room for a shared ${name} of ${length} elements. Use a shorter one.`;
    throw new RangeError(message, { cause });
  }
  const array = new (type as Construct)(buffer);
  if (values) array.set(values);
  return array as unknown as Items;
}
