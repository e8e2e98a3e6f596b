import { capture } from '@concrt/scheduler';
import {
  Template,
  admit,
  clone,
  isShared,
  requireFunction,
  runLoop,
  runtime,
} from '@concrt/scheduler/internal';
import { Combinable } from '../containers/combinable';
import { partOf, requireList, type MutableList } from './lists';
import { canJoin } from './merge-laws';
import { runPlan, runPlanAsync, vetOptions, type AlgorithmOptions, type Plan } from './options';
import { chunkStart, type Chunks } from './partitioners';
import { tally, type Meter } from './progress';
import { sweepChunks } from './sweep';

type List = MutableList<unknown>;
export type Merge<Value> = (left: Value, right: Value) => Value;
type FoldSlice = (slice: List, identity: unknown) => unknown;

/** Many slices balance well. But where each ends in a large value, merging them is the cost. */
function slicesFor(identity: unknown): number {
  if (typeof identity !== 'object') return 64 * runtime.concurrency();
  return runtime.concurrency() === 1 ? 1 : 2 * runtime.concurrency();
}

const FOLD_ITEMS = new Template(function (body: Merge<unknown>): FoldSlice {
  return (slice, total) => {
    for (let index = 0; index < slice.length; index++) total = body(total, slice[index]);
    return total;
  };
});

const FROM_IDENTITY = new Template(function (
  body: FoldSlice,
  identity: unknown,
  copy: typeof clone,
) {
  return (slice: List) => body(slice, copy(identity, 'identity'));
});

const FOLD_SHARED = new Template(function (
  body: (slice: List) => unknown,
  items: List,
  chunks: Chunks,
  totals: Combinable<[number, unknown][]>,
  meter: Meter | undefined,
  startOf: typeof chunkStart,
  sliceOf: typeof partOf,
  count: typeof tally,
) {
  return (chunk: number) => {
    const [from, to] = [startOf(chunks, chunk), startOf(chunks, chunk + 1)];
    const total = body(sliceOf(items, from, to));
    totals.local().value.push([chunk, total]);
    count(meter, to - from);
    return total;
  };
});

export const add = (left: number, right: number): number => left + right;
export const makeList = (): [number, unknown][] => [];

/** Shared items need no slicing, so the function is copied once however many chunks there are. */
function foldShared(
  body: (slice: List) => unknown,
  items: List,
  chunks: Chunks,
  meter?: Meter,
): unknown[] {
  const totals = new Combinable(makeList);
  const each = FOLD_SHARED.wrap(
    body,
    body,
    items,
    chunks,
    totals,
    meter,
    chunkStart,
    partOf,
    tally,
  );
  runLoop(0, chunks.count, 1, each);
  const inOrder = new Array<unknown>(chunks.count);
  totals.combineEach((list) => list.forEach(([chunk, total]) => (inOrder[chunk] = total)));
  return inOrder;
}

/** Goes on from the first slice's total as `Array.reduce` would. */
function foldRest(fold: FoldSlice, items: List, chunks: Chunks, total: unknown): unknown {
  for (let chunk = 1; chunk < chunks.count; chunk++) {
    runtime.currentScope()?.throwIfCanceling();
    total = fold(partOf(items, chunkStart(chunks, chunk), chunkStart(chunks, chunk + 1)), total);
  }
  return total;
}

/** @param given the function for a slice, unless `merge` is to fold the items too */
export function reduce(
  items: List,
  identity: unknown,
  given: FoldSlice | undefined,
  merge: Merge<unknown>,
  meter?: Meter,
): unknown {
  if (items.length === 0) return clone(identity, 'identity');
  const chunks = { count: Math.min(items.length, slicesFor(identity)), total: items.length };
  const fold = given ?? FOLD_ITEMS.wrap(merge, merge);
  const body = FROM_IDENTITY.wrap(fold, fold, identity, clone);
  const totals = (isShared(items) ? foldShared : sweepChunks)(body, items, chunks, meter);
  if (!given && !canJoin(merge, identity, totals, items))
    return foldRest(fold, items, chunks, totals[0]);
  return totals.reduce((left, right) => merge(left, right));
}

function planFor([items, identity, ...rest]: unknown[]): Plan<unknown> {
  requireList(items, "parallelReduce's items");
  const hasFold = typeof rest[1] === 'function';
  const hasOnlyOptions = typeof rest[0] === 'object' && rest[0] !== null;
  const given = hasFold ? rest.shift() : undefined;
  const [operation = add, options] = (hasOnlyOptions ? [undefined, ...rest] : rest) as [
    unknown,
    AlgorithmOptions?,
  ];
  requireFunction(operation, "parallelReduce's operation");
  if (hasFold) requireFunction(given, "parallelReduce's function for a slice");
  vetOptions(options, 'parallelReduce');
  const merge = operation as Merge<unknown>;
  for (const fn of hasFold ? [given as FoldSlice, merge] : [merge]) admit(fn, 'body');
  const fold = given as FoldSlice | undefined;
  return {
    options,
    total: items.length,
    work: (meter) =>
      capture(
        () => [reduce, items, identity, fold, merge, meter],
        () => reduce(items, identity, fold, merge, meter),
      ),
    finish: (total) => total,
  };
}

/** Keeps the total's type as wide as the items': `0` is a number, and not the literal. */
export type Widened<Value> = Value extends number
  ? number
  : Value extends string
    ? string
    : Value extends bigint
      ? bigint
      : Value extends boolean
        ? boolean
        : Value;

/**
 * Folds a list on every core, keeping its order. C++ `parallel_reduce`. `merge` must be associative
 * but need not be commutative; the default is `+`. Each slice starts from its own copy of
 * `identity`, so that must change nothing when merged. An empty list gives the identity.
 *
 * A few extra calls try both rules. If one is broken, as by `(sum, x) => sum + x * x`, the list is
 * folded again on one thread, for the serial answer. The form with `foldSlice` does that in parallel.
 *
 * Blocks, throws and is canceled as `parallelFor` does.
 */
export function parallelReduce<Item>(
  items: ArrayLike<Item>,
  identity: NoInfer<Widened<Item>>,
  merge?: Merge<Widened<Item>>,
  options?: AlgorithmOptions,
): Widened<Item>;
/**
 * The same where the total is of another type than the items. `foldSlice` gets a slice and its own
 * copy of `identity`, which it may change, and `merge` joins neighbouring totals.
 */
export function parallelReduce<Items extends ArrayLike<unknown>, Total>(
  items: Items,
  identity: Total,
  foldSlice: (slice: Items, total: Total) => Total,
  merge: Merge<Total>,
  options?: AlgorithmOptions,
): Total;
export function parallelReduce(...args: unknown[]): unknown {
  return runPlan(planFor(args));
}

/** `parallelReduce` on the workers alone. Items that are not shared are copied at the call. */
export function parallelReduceAsync<Item>(
  items: ArrayLike<Item>,
  identity: NoInfer<Widened<Item>>,
  merge?: Merge<Widened<Item>>,
  options?: AlgorithmOptions,
): Promise<Widened<Item>>;
/** The same where the total is of another type than the items. */
export function parallelReduceAsync<Items extends ArrayLike<unknown>, Total>(
  items: Items,
  identity: Total,
  foldSlice: (slice: Items, total: Total) => Total,
  merge: Merge<Total>,
  options?: AlgorithmOptions,
): Promise<Total>;
export function parallelReduceAsync(...args: unknown[]): Promise<unknown> {
  return runPlanAsync(() => planFor(args));
}
