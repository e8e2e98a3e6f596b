/**
 * Sorts a list that cannot be shared, by finding the order of its indices. Threads sort blocks of
 * copies, and the caller merges the blocks, so the items themselves never leave it.
 */
import { Template, runtime } from '@concrt/scheduler/internal';
import { chunkStart } from '../algorithms/partitioners';
import type { Meter } from '../algorithms/progress';
import { sweepChunks } from '../algorithms/sweep';
import { depthBudget, kernelsFor, type Compare, type Keys } from './kernels';

export type CompareItems = (left: never, right: never) => number;

const BLOCKS_PER_PROCESSOR = 8;
const MIN_BLOCK = 2048;

const BY_INDEX = new Template(function (items: ArrayLike<never>, compare: CompareItems): Compare {
  return (left, right) => compare(items[left], items[right]);
});

const ORDER_BLOCK = new Template(function (
  order: typeof orderBlock,
  compare: CompareItems,
  isStable: boolean,
) {
  return (block: unknown[]) => order(block, compare, isStable);
});

/** Strings by code unit, and numbers and bigints by value. */
export const naturally = (left: unknown, right: unknown): number =>
  (left as string) < (right as string) ? -1 : Number((left as string) > (right as string));

const byIndex = (items: ArrayLike<unknown>, compare: CompareItems): Compare =>
  BY_INDEX.wrap(compare, items as ArrayLike<never>, compare);

function identityOrder(order: Uint32Array): Uint32Array {
  for (let index = 0; index < order.length; index++) order[index] = index;
  return order;
}

export function orderBlock(block: unknown[], compareItems: CompareItems, isStable: boolean): Keys {
  const order = identityOrder(new Uint32Array(block.length)) as unknown as Keys;
  const compare = byIndex(block, compareItems);
  const { mergesort, quicksort } = kernelsFor(order, compare);
  if (isStable) mergesort(order, order.slice(), 0, order.length, compare);
  else quicksort(order, 0, order.length, false, depthBudget(order.length), compare);
  return order;
}

/** The indices of the items, in sorted order. */
export function orderOf(
  items: unknown[],
  compare: CompareItems,
  isStable: boolean,
  meter?: Meter,
): Uint32Array {
  const total = items.length;
  const most = runtime.concurrency() === 1 ? 1 : BLOCKS_PER_PROCESSOR * runtime.concurrency();
  const chunks = { count: Math.max(1, Math.min(Math.floor(total / MIN_BLOCK), most)), total };
  const body = ORDER_BLOCK.wrap(compare, orderBlock, compare, isStable);
  let [order, spare] = [0, 1].map(() => new Uint32Array(total) as unknown as Keys);
  sweepChunks(body, items, chunks, meter).forEach((block, chunk) => {
    const start = chunkStart(chunks, chunk);
    for (let at = 0; at < block.length; at++) order[start + at] = start + block[at];
  });
  const compareIndices = byIndex(items, compare);
  const { merge } = kernelsFor(order, compareIndices);
  const edge = (chunk: number) => chunkStart(chunks, Math.min(chunk, chunks.count));
  for (let width = 1; width < chunks.count; width *= 2) {
    for (let chunk = 0; chunk < chunks.count; chunk += 2 * width) {
      const [from, middle, to] = [edge(chunk), edge(chunk + width), edge(chunk + 2 * width)];
      merge(order, [from, middle, middle, to], spare, from, compareIndices);
    }
    [order, spare] = [spare, order];
  }
  return order as unknown as Uint32Array;
}
