import { capture } from '@concrt/scheduler';
import { admit, describeValue, requireFunction } from '@concrt/scheduler/internal';
import { isTyped, type MutableList } from './lists';
import { runPlan, runPlanAsync, vetOptions, type AlgorithmOptions, type Plan } from './options';
import { sweepItems } from './sweep';

type Visit<Item> = (item: Item, index: number) => void;

function planFor<Item>(
  source: Iterable<Item>,
  body: Visit<Item>,
  options?: AlgorithmOptions,
): Plan<void, unknown> {
  if (typeof source?.[Symbol.iterator] !== 'function') {
    throw new TypeError(
      `parallelForEach's items must be iterable, but are ${describeValue(source)}.`,
    );
  }
  requireFunction(body, "parallelForEach's body");
  vetOptions(options, 'parallelForEach');
  admit(body, 'body', 'loop');
  const items = (
    Array.isArray(source) || isTyped(source) ? source : [...source]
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
 * Calls `body` for each item, on every core and in no fixed order. C++ `parallel_for_each`. An
 * iterable that is not a list is read to its end first. Another thread gets copies of just the
 * items that it works on, and its changes are applied to the originals.
 *
 * Blocks, throws and is canceled as `parallelFor` does.
 */
export function parallelForEach<Item>(
  items: Iterable<Item>,
  body: Visit<Item>,
  options?: AlgorithmOptions,
): void {
  runPlan(planFor(items, body, options));
}

/** `parallelForEach` on the workers alone. Items that are not shared are copied at the call. */
export function parallelForEachAsync<Item>(
  items: Iterable<Item>,
  body: Visit<Item>,
  options?: AlgorithmOptions,
): Promise<void> {
  return runPlanAsync(() => planFor(items, body, options));
}
