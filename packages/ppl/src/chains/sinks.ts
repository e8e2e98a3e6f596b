/** How each kind of chain ends. Every part is folded to a total, and neighbouring totals are merged. */
import { clone, describeValue, requireSynchronous } from '@concrt/scheduler/internal';
import type { Recipe, SinkName } from './recipe';

export interface Sink<Total = unknown, Item = unknown> {
  start(): Total;
  /** This and `merge` may change the totals that they are given. */
  step(total: Total, item: Item): Total;
  merge(left: Total, right: Total): Total;
  /** Any total but `undefined` is the answer. */
  readonly isSearch?: boolean;
  /** Its totals may be large and overlap, so that fewer parts are cheaper. */
  readonly hasLargeTotals?: boolean;
}

export type Keyed = readonly [key: unknown, item: unknown];

const nothing = (): undefined => undefined;
const zero = (): number => 0;
const add = (left: number, right: number): number => left + right;

function append(list: unknown[], more: readonly unknown[]): unknown[] {
  for (let at = 0; at < more.length; at++) list.push(more[at]);
  return list;
}

function refuseToSum(item: unknown): never {
  throw new TypeError(
    `sum adds numbers, but got ${describeValue(item)}. Map each item to a number, or use reduce.`,
  );
}

function search(answerFor: (item: unknown) => unknown[]): Sink<unknown[] | undefined> {
  return {
    start: nothing,
    step: (found, item) => found ?? answerFor(item),
    merge: (left, right) => left ?? right,
    isSearch: true,
  };
}

/** The first of equals wins. A key that has no order, such as `NaN` or `undefined`, never does. */
function extreme(beats: (key: number, best: number) => boolean): Sink<Keyed | undefined, Keyed> {
  function step(best: Keyed | undefined, next: Keyed | undefined): Keyed | undefined {
    const key = next?.[0] as number;
    if (key === null || !(key >= key)) return best;
    return best === undefined || beats(key, best[0] as number) ? next : best;
  }
  return { start: nothing, step, merge: step };
}

function mergeMaps<Value>(join: (left: Value, right: Value) => Value) {
  return (left: Map<unknown, Value>, right: Map<unknown, Value>): Map<unknown, Value> => {
    right.forEach((value, key) => {
      const earlier = left.get(key);
      left.set(key, earlier === undefined ? value : join(earlier, value));
    });
    return left;
  };
}

const group: Sink<Map<unknown, unknown[]>, Keyed> = {
  start: () => new Map(),
  step(groups, keyed) {
    const members = groups.get(keyed[0]);
    if (members) members.push(keyed[1]);
    else groups.set(keyed[0], [keyed[1]]);
    return groups;
  },
  merge: mergeMaps(append),
  hasLargeTotals: true,
};

const tally: Sink<Map<unknown, number>> = {
  start: () => new Map(),
  step: (counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1),
  merge: mergeMaps(add),
  hasLargeTotals: true,
};

const collect: Sink<unknown[]> = {
  start: () => [],
  step: (list, item) => (list.push(item), list),
  merge: append,
};

const SINKS: Record<Exclude<SinkName, 'reduce'>, Sink> = {
  discard: { start: nothing, step: nothing, merge: nothing },
  collect,
  count: { start: zero, step: (count: number) => count + 1, merge: add },
  sum: {
    start: zero,
    step: (sum: number, item) => (typeof item === 'number' ? sum + item : refuseToSum(item)),
    merge: add,
  },
  first: search((item) => [item]),
  any: search(() => []),
  least: extreme((key, best) => key < best),
  greatest: extreme((key, best) => key > best),
  group,
  tally,
};

export function sinkOf({ sink, reduction }: Pick<Recipe, 'sink' | 'reduction'>): Sink {
  if (sink !== 'reduce') return SINKS[sink];
  const { identity, fold, merge } = reduction!;
  return {
    start: () => clone(identity, 'identity'),
    step: fold,
    merge: (left, right) => requireSynchronous(merge(left, right)),
    hasLargeTotals: typeof identity === 'object',
  };
}
