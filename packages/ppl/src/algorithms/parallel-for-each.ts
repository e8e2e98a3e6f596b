import { capture } from '@concrt/scheduler';
import { admit, requireFunction } from '@concrt/scheduler/internal';
import { listOf } from '../chains/reuse';
import { awaits, runChain } from '../chains/running';
import { sourceOf, type Source } from '../chains/sources';
import { visitAsync, visiting } from './async-bodies';
import type { MutableList } from './lists';
import {
  runPlan,
  runPlanAsync,
  vetOptions,
  type AlgorithmOptions,
  type AsyncBodyOptions,
  type Plan,
} from './options';
import { sweepItems } from './sweep';
import { requireNotAsync, type Synchronous } from './synchronous';

type Visit<Item> = (item: Item, index: number) => void;

function vet(
  items: unknown,
  body: unknown,
  options?: AsyncBodyOptions,
  ...moreKeys: string[]
): Source {
  const source = sourceOf(items, "parallelForEach's items");
  requireFunction(body, "parallelForEach's body");
  vetOptions(options, 'parallelForEach', ...moreKeys);
  return source;
}

/** A generator may be far too long to hold, unless an option needs its length. */
function isReadInBatches(source: Source, { onProgress, partitioner }: AlgorithmOptions): boolean {
  if (source.kind !== 'iterable') return source.kind === 'stream';
  return Object(source.items)[Symbol.toStringTag] === 'Generator' && !onProgress && !partitioner;
}

function planFor<Item>(
  source: Source,
  body: Visit<Item>,
  options?: AlgorithmOptions,
): Plan<void, unknown> {
  admit(body, 'body', 'loop');
  const items = (
    source.kind === 'iterable' ? listOf(source.items) : (source as { items: unknown }).items
  ) as MutableList<Item>;
  const partitioner = options?.partitioner;
  return {
    options,
    total: items.length,
    work: (meter) =>
      capture(
        () => [sweepItems, body, items, partitioner, meter],
        () => sweepItems(body, items, {}, partitioner, meter),
      ),
    finish() {},
  };
}

/**
 * Calls `body` for each item, on every core and in no fixed order. C++ `parallel_for_each`. A
 * generator is read in batches, unless `onProgress` or a partitioner needs its length, and any other
 * iterable to its end first. Another thread gets copies of just the items that it works on, and its
 * changes are applied to the originals.
 *
 * Blocks, throws and is canceled as `parallelFor` does.
 */
export function parallelForEach<Item, Keys extends PropertyKey = never>(
  items: Iterable<Item>,
  body: Visit<Item> & Synchronous<Keys>,
  options: AlgorithmOptions = {},
): void {
  const source = vet(items, body, options);
  requireNotAsync(body, 'parallelForEach');
  if (!isReadInBatches(source, options)) return runPlan(planFor(source, body, options));
  admit(body, 'body', 'loop');
  runChain(visiting(body, source, 'discard'), source, options, 'parallelForEach');
}

/**
 * `parallelForEach` on the workers alone. A list's items that are not shared are copied at the call.
 *
 * The body may be async, as in `parallelForAsync`. The items may be an async iterable or a stream,
 * which is read only a bounded way ahead, and is closed on a throw or a cancellation.
 */
export async function parallelForEachAsync<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  body: Visit<Item>,
  options: AsyncBodyOptions = {},
): Promise<void> {
  const source = vet(items, body, options, 'concurrency');
  const isAsync = awaits([body], options);
  if (isAsync || isReadInBatches(source, options))
    await visitAsync(body, source, 'discard', options, isAsync);
  else await runPlanAsync(() => planFor(source, body, options));
}
