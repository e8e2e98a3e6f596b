/**
 * The serial parts of the comparison sorts. `makeKernels` uses no outside name, so that it can be
 * compiled afresh for each kind of array and each comparator, which V8 then inlines.
 *
 * Whatever the comparator does, throwing or contradicting itself, the kernels stay within their
 * range, and those that work in place leave a permutation of it.
 */
import { Template } from '@concrt/scheduler/internal';

/** A typed array. BigInt arrays go through the same code. */
export type Keys = Float64Array;
export type Compare = (left: number, right: number) => number;

export interface Kernels {
  /**
   * Splits a range around a pivot, and returns the end of the left part and the start of the right.
   * @param hasFloor the element before the range is in its final place
   */
  split(
    keys: Keys,
    from: number,
    to: number,
    hasFloor: boolean,
    compare?: Compare,
  ): [number, number];
  /** Sorts in place. After `budget` levels it turns to heapsort, so no input is quadratic. */
  quicksort(
    keys: Keys,
    from: number,
    to: number,
    hasFloor: boolean,
    budget: number,
    compare?: Compare,
  ): void;
  /** Stably merges two sorted runs of `source` into `target`, from `at` on. */
  merge(source: Keys, runs: readonly number[], target: Keys, at: number, compare?: Compare): void;
  /** Stably sorts a range that both arrays hold alike, and leaves the result in `target`. */
  mergesort(target: Keys, scratch: Keys, from: number, to: number, compare?: Compare): void;
  /** Where `key` would go in a sorted range: before its equals, or after them. */
  search(
    keys: Keys,
    from: number,
    to: number,
    key: number,
    isAfter: boolean,
    compare?: Compare,
  ): number;
}

function makeKernels(): Kernels {
  const SMALL = 20;
  const less = (a: number, b: number, compare?: Compare): boolean =>
    compare === undefined ? a < b : compare(a, b) < 0;

  function swap(keys: Keys, one: number, other: number): void {
    const kept = keys[one];
    keys[one] = keys[other];
    keys[other] = kept;
  }

  function insertionSort(keys: Keys, from: number, to: number, compare?: Compare): void {
    for (let next = from + 1; next < to; next++) {
      const key = keys[next];
      for (let at = next; at > from && less(key, keys[at - 1], compare); at--) {
        keys[at] = keys[at - 1];
        keys[at - 1] = key;
      }
    }
  }

  function heapsort(keys: Keys, from: number, to: number, compare?: Compare): void {
    const sink = (node: number, size: number) => {
      for (let child; (child = 2 * node + 1) < size; node = child) {
        if (child + 1 < size && less(keys[from + child], keys[from + child + 1], compare)) child++;
        if (!less(keys[from + node], keys[from + child], compare)) return;
        swap(keys, from + node, from + child);
      }
    };
    for (let node = (to - from) >>> 1; node > 0; node--) sink(node - 1, to - from);
    for (let size = to - from - 1; size > 0; size--) {
      swap(keys, from, from + size);
      sink(0, size);
    }
  }

  function median(keys: Keys, a: number, b: number, c: number, compare?: Compare): number {
    const isAscending = less(keys[a], keys[b], compare);
    if (isAscending === less(keys[b], keys[c], compare)) return b;
    return isAscending === less(keys[a], keys[c], compare) ? c : a;
  }

  function choosePivot(keys: Keys, from: number, to: number, compare?: Compare): number {
    const step = Math.floor((to - from) / 9);
    const around = (at: number) => median(keys, at - step, at, at + step, compare);
    const [a, b, c] = [from + step, from + 4 * step, from + 7 * step];
    if (step < 16) return median(keys, a, b, c, compare);
    return median(keys, around(a), around(b), around(c), compare);
  }

  /** Lomuto's scheme with no branch on the comparison, which random data would mispredict. */
  function gatherBelow(
    keys: Keys,
    from: number,
    to: number,
    pivot: number,
    compare?: Compare,
  ): number {
    let end = from;
    for (let at = from; at < to; at++) {
      const key = keys[at];
      const step = Number(compare === undefined ? key < pivot : compare(key, pivot) < 0);
      keys[at] = keys[end];
      keys[end] = key;
      end += step;
    }
    return end;
  }

  function gatherEqual(
    keys: Keys,
    from: number,
    to: number,
    pivot: number,
    compare?: Compare,
  ): number {
    let end = from;
    for (let at = from; at < to; at++) if (!less(pivot, keys[at], compare)) swap(keys, at, end++);
    return end;
  }

  const split: Kernels['split'] = (keys, from, to, hasFloor, compare) => {
    swap(keys, from, choosePivot(keys, from, to, compare));
    const pivot = keys[from];
    // A pivot that equals the floor is the least here, so its equals are in place once gathered.
    if (hasFloor && !less(keys[from - 1], pivot, compare)) {
      return [from, gatherEqual(keys, from + 1, to, pivot, compare)];
    }
    const end = gatherBelow(keys, from + 1, to, pivot, compare);
    swap(keys, from, end - 1);
    return [end - 1, end];
  };

  const quicksort: Kernels['quicksort'] = (keys, from, to, hasFloor, budget, compare) => {
    for (; to - from > SMALL; hasFloor = true) {
      if (budget-- <= 0) return heapsort(keys, from, to, compare);
      const parts = split(keys, from, to, hasFloor, compare);
      quicksort(keys, from, parts[0], hasFloor, budget, compare);
      from = parts[1];
    }
    insertionSort(keys, from, to, compare);
  };

  const merge: Kernels['merge'] = (source, runs, target, at, compare) => {
    let left = runs[0] | 0;
    let right = runs[2] | 0;
    const leftEnd = runs[1] | 0;
    const rightEnd = runs[3] | 0;
    while (left < leftEnd && right < rightEnd) {
      const a = source[left];
      const b = source[right];
      const isRight = Number(compare === undefined ? b < a : compare(b, a) < 0);
      target[at++] = source[left + (right - left) * isRight];
      right += isRight;
      left += 1 - isRight;
    }
    while (left < leftEnd) target[at++] = source[left++];
    while (right < rightEnd) target[at++] = source[right++];
  };

  const mergesort: Kernels['mergesort'] = (target, scratch, from, to, compare) => {
    if (to - from <= SMALL / 2) return insertionSort(target, from, to, compare);
    const middle = from + ((to - from) >>> 1);
    mergesort(scratch, target, from, middle, compare);
    mergesort(scratch, target, middle, to, compare);
    merge(scratch, [from, middle, middle, to], target, from, compare);
  };

  const search: Kernels['search'] = (keys, from, to, key, isAfter, compare) => {
    while (from < to) {
      const middle = from + ((to - from) >>> 1);
      if (isAfter ? less(key, keys[middle], compare) : !less(keys[middle], key, compare))
        to = middle;
      else from = middle + 1;
    }
    return from;
  };

  return { split, quicksort, merge, mergesort, search };
}

const KERNELS = new Template(makeKernels);

export function kernelsFor(keys: Keys, compare: Compare | undefined): Kernels {
  return KERNELS.specialise(compare, keys[Symbol.toStringTag]);
}

export const depthBudget = (length: number): number => 3 * Math.ceil(Math.log2(length + 1));
