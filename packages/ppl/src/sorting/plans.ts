/** Gets whatever list the user has into a form that a sort can work on, and the result back. */
import { capture, sharedArray } from '@concrt/scheduler';
import {
  Template,
  admit,
  describeValue,
  isShared,
  requireFunction,
  runtime,
} from '@concrt/scheduler/internal';
import { classOf, copyInto, isTyped, requireList, type MutableList } from '../algorithms/lists';
import { vetOptions, type AlgorithmOptions, type Plan } from '../algorithms/options';
import type { Meter } from '../algorithms/progress';
import { sweepItems } from '../algorithms/sweep';
import { mergesort, quicksort } from './comparison-sorts';
import type { Compare, Keys } from './kernels';
import { sortNumerically } from './numbers';
import { naturally, orderOf, type CompareItems } from './objects';
import { radixOrder, type KeyArray } from './radix';

type List = MutableList<unknown>;
type KeyOf = (item: never) => unknown;

const areAll = (items: ArrayLike<unknown>, type: string): boolean => {
  for (let index = 0; index < items.length; index++) if (typeof items[index] !== type) return false;
  return true;
};

/** The optional function and the options, of which either may be left out. */
function parse<Callback>(
  name: string,
  items: unknown,
  rest: unknown[],
): [Callback | undefined, AlgorithmOptions?] {
  requireList(items, `${name}'s items`);
  const [fn, options] =
    typeof rest[0] === 'object' && rest[0] !== null ? [undefined, ...rest] : rest;
  if (fn !== undefined) requireFunction(fn, `${name}'s function`);
  vetOptions(options as AlgorithmOptions, name);
  if (fn !== undefined) admit(fn, 'compare');
  return [fn as Callback, options as AlgorithmOptions];
}

/** Puts `source` in `order` into `items`. Anything after is undefined, as `Array.sort` leaves it. */
function rearrange(items: List, source: ArrayLike<unknown>, order: Uint32Array): List {
  for (let at = 0; at < order.length; at++) items[at] = source[order[at]];
  for (let at = order.length; at < items.length; at++) items[at] = undefined;
  return items;
}

export function sortKeys(
  keys: Keys,
  compare: Compare | undefined,
  isStable: boolean,
  meter?: Meter,
): void {
  // A short list is sorted with no fork, and so would not notice.
  runtime.currentScope()?.throwIfCanceling();
  const sort = isStable ? mergesort : quicksort;
  if (compare) sort(keys, compare, meter);
  else sortNumerically(keys, (comparable) => sort(comparable, undefined, meter));
}

function requireNaturalOrder(name: string, items: unknown[]): void {
  const type = typeof items[0] === 'object' ? 'string' : typeof items[0];
  const odd = items.findIndex((item) => typeof item !== type);
  if (odd < 0 && (items.length === 0 || /^(string|number|bigint)$/.test(type))) return;
  throw new TypeError(
    `${name} needs a comparator unless the items are all numbers, all strings or all bigints, ` +
      `but one is ${describeValue(items[Math.max(0, odd)])}.`,
  );
}

/** As `sortNumerically`, for numbers among which there was an undefined. */
export const numerically = (left: number, right: number): number =>
  left - right || Number(left !== left) - Number(right !== right) || 1 / left - 1 / right || 0;

export function planComparisonSort(
  name: string,
  isStable: boolean,
  [list, ...rest]: unknown[],
): Plan<List, unknown> {
  const [compare, options] = parse<Compare>(name, list, rest);
  const all = list as List;
  const total = all.length;
  if (isTyped(all) || areAll(all, 'number')) {
    const type = isTyped(all) ? classOf(all) : Float64Array;
    const keys = (isShared(all) ? all : sharedArray(type, all as Keys)) as Keys;
    return {
      options,
      total,
      work: (meter) =>
        capture(
          () => [sortKeys, keys, compare, isStable, meter],
          () => sortKeys(keys, compare, isStable, meter),
        ),
      finish() {
        if (keys !== all) copyInto(all, 0, keys);
        return all;
      },
    };
  }
  const items = (all as unknown[]).filter((item) => item !== undefined);
  if (!compare) requireNaturalOrder(name, items);
  const order: CompareItems = compare ?? (typeof items[0] === 'number' ? numerically : naturally);
  return {
    options,
    total,
    work: (meter) => planOrder(items, order, isStable, meter),
    finish: (sorted) => rearrange(all, items, sorted as Uint32Array),
  };
}

function planOrder(
  items: unknown[],
  compare: CompareItems,
  isStable: boolean,
  meter?: Meter,
): () => Uint32Array {
  return capture(
    () => [orderOf, items, compare, isStable, meter],
    () => orderOf(items, compare, isStable, meter),
  );
}

function bigintKeys(values: ArrayLike<unknown>): KeyArray {
  const isSigned = Array.prototype.some.call(values, (value: bigint) => value < 0n);
  const keys = sharedArray<BigInt64Array | BigUint64Array>(
    isSigned ? BigInt64Array : BigUint64Array,
    values as bigint[],
  );
  const odd = keys.findIndex((key, index) => key !== values[index]);
  if (odd < 0) return keys;
  throw new RangeError(
    `parallelRadixsort's keys must fit in 64 bits, but one is ${values[odd]}. Use parallelSort.`,
  );
}

function keysFrom(values: ArrayLike<unknown>, areItems: boolean): KeyArray {
  if (typeof values[0] === 'bigint' && areAll(values, 'bigint')) return bigintKeys(values);
  const keys = sharedArray(Float64Array, values.length);
  for (let index = 0; index < keys.length; index++) {
    const key = values[index];
    if (typeof key !== 'number') {
      throw new TypeError(
        `parallelRadixsort's keys must be all numbers or all bigints, but one is ${describeValue(key)}. ` +
          'Give a key function that returns a number, or use parallelSort.',
      );
    }
    // Keys that are equal must have the same bits, or the sort would not be stable.
    keys[index] = key !== key ? NaN : areItems ? key : key + 0;
  }
  return keys;
}

/** A key function gets no index. */
const KEY_OF = new Template(function (body: KeyOf): KeyOf {
  return (item) => body(item);
});

export function orderByKey(items: List, body: KeyOf | undefined, meter?: Meter): Uint32Array {
  const values = body
    ? sweepItems(KEY_OF.wrap(body, body), items, { into: true }, undefined, undefined)!
    : items;
  return radixOrder(keysFrom(values, !body), meter);
}

export function planRadixSort([list, ...rest]: unknown[]): Plan<List, Uint32Array> {
  const [body, options] = parse<KeyOf>('parallelRadixsort', list, rest);
  const items = list as List;
  return {
    options,
    total: items.length,
    work: (meter) =>
      capture(
        () => [orderByKey, items, body, meter],
        () => orderByKey(items, body, meter),
      ),
    finish(order) {
      const source = isTyped(items) ? new (classOf(items))(items as Keys) : Array.from(items);
      return rearrange(items, source, order);
    },
  };
}
