import type { MutableList } from '../algorithms/lists';
import { runPlan, runPlanAsync, type AlgorithmOptions } from '../algorithms/options';
import { planComparisonSort, planRadixSort } from './plans';

type ItemOf<Items extends MutableList<unknown>> = Items[number];

/** Negative if `left` goes first, positive if `right` does, as for `Array.prototype.sort`. */
export type Comparator<Item> = (left: Item, right: Item) => number;

/** Gives an item's sort key: a number, or a bigint of up to 64 bits. */
export type RadixKey<Item> = (item: Item) => number | bigint;

/**
 * Sorts an array or a typed array in place by quicksort, and returns it. C++ `parallel_sort`. It is
 * not stable, and a shared typed array needs no extra memory. Objects stay the caller's own.
 *
 * With no comparator, numbers sort as a typed array sorts them, and strings by code unit.
 * Blocks, throws and is canceled as `parallelFor` does; however it ends, no element is lost.
 * @throws TypeError also if there is no comparator, and the items have no natural order
 */
export function parallelSort<Items extends MutableList<unknown>>(
  items: Items,
  compare?: Comparator<ItemOf<Items>>,
  options?: AlgorithmOptions,
): Items {
  return runPlan(planComparisonSort('parallelSort', false, [items, compare, options])) as Items;
}

/** `parallelSort` on the workers alone. Leave the items unchanged until it settles. */
export function parallelSortAsync<Items extends MutableList<unknown>>(
  items: Items,
  compare?: Comparator<ItemOf<Items>>,
  options?: AlgorithmOptions,
): Promise<Items> {
  return runPlanAsync(() =>
    planComparisonSort('parallelSort', false, [items, compare, options]),
  ) as Promise<Items>;
}

/**
 * Like `parallelSort`, but by merge sort with parallel merges. C++ `parallel_buffered_sort`. It is
 * stable, makes fewer comparisons, and needs two extra copies of the items.
 */
export function parallelBufferedSort<Items extends MutableList<unknown>>(
  items: Items,
  compare?: Comparator<ItemOf<Items>>,
  options?: AlgorithmOptions,
): Items {
  return runPlan(
    planComparisonSort('parallelBufferedSort', true, [items, compare, options]),
  ) as Items;
}

/** `parallelBufferedSort` on the workers alone. Leave the items unchanged until it settles. */
export function parallelBufferedSortAsync<Items extends MutableList<unknown>>(
  items: Items,
  compare?: Comparator<ItemOf<Items>>,
  options?: AlgorithmOptions,
): Promise<Items> {
  return runPlanAsync(() =>
    planComparisonSort('parallelBufferedSort', true, [items, compare, options]),
  ) as Promise<Items>;
}

/**
 * Sorts in place by ascending key, with a stable radix sort, and returns the items.
 * C++ `parallel_radixsort`. `key` is called once for each item; without it, the items are the keys.
 *
 * Blocks, throws and is canceled as `parallelFor` does, and then leaves the items as they were.
 * @throws TypeError also if a key is not a number or a bigint; RangeError if it is over 64 bits
 */
export function parallelRadixsort<Items extends MutableList<unknown>>(
  items: Items,
  key?: RadixKey<ItemOf<Items>>,
  options?: AlgorithmOptions,
): Items {
  return runPlan(planRadixSort([items, key, options])) as Items;
}

/** `parallelRadixsort` on the workers alone. Leave the items unchanged until it settles. */
export function parallelRadixsortAsync<Items extends MutableList<unknown>>(
  items: Items,
  key?: RadixKey<ItemOf<Items>>,
  options?: AlgorithmOptions,
): Promise<Items> {
  return runPlanAsync(() => planRadixSort([items, key, options])) as Promise<Items>;
}
