/** The types of chains. `chain.ts` has the class behind them. */
import type { IfPromise, Returning, Synchronous } from '../algorithms/synchronous';

/** What `minBy` and `maxBy` compare, with `<`. */
export type Ordered = number | bigint | string | Date | null | undefined;

/** The items that `flatMap` makes of a result: those of an iterable object, or else the result itself. */
export type Flattened<Result> = Result extends string
  ? Result
  : Result extends Iterable<infer Item> | AsyncIterable<infer Item>
    ? Item
    : Result;

/**
 * A chain over an async source, or with an async function. No method blocks, and a function may be
 * async unless its method says otherwise.
 *
 * The work runs on the workers alone. If a function or the source throws, the rest is dropped, the
 * source is closed, and the call rejects with that error once no function is still running. So it
 * does, with `TaskCanceledError`, if the chain's `token` or `signal` is canceled, or else that of the
 * task that runs it. It also rejects with `CaptureError` and `CaptureWriteError` as `parallelFor` throws them.
 *
 * `for await` gives the items in order, up to the first throw, and reads only a bounded way ahead.
 * A `break` closes the source and stops the work.
 */
export interface AsyncParallelChain<Item> extends AsyncIterable<Item> {
  /** Each item's result. Like `filter` and `flatMap`, it runs nothing yet, and passes no index. */
  map<Out>(fn: (item: Item) => Out | Promise<Out>): AsyncParallelChain<Out>;
  /** The items that pass a type guard. */
  filter<Kept extends Item>(fn: (item: Item) => item is Kept): AsyncParallelChain<Kept>;
  /** The items for which `fn` gives something truthy. */
  filter(fn: (item: Item) => unknown): AsyncParallelChain<Item>;
  /**
   * The items of each result that is an array or another iterable object, and any other result.
   * Declare a function `async` if it gives a chain or a stream, which may otherwise be a `TypeError`.
   */
  flatMap<Out>(fn: (item: Item) => Out | Promise<Out>): AsyncParallelChain<Flattened<Out>>;

  /** The items, in order. One that came from the source or was captured is the caller's own object. */
  toArrayAsync(): Promise<Item[]>;
  /** Calls `fn` for each item, in no fixed order. Its writes to copies come back, as a loop's do. */
  forEachAsync(fn: (item: Item) => unknown): Promise<void>;
  /** How many items there are. */
  countAsync(): Promise<number>;
  /** The sum of the numbers, which may differ from a serial one by rounding. Any other item is a `TypeError`. */
  sumAsync(this: AsyncParallelChain<number>): Promise<number>;
  /** The first item in order that passes a type guard. */
  findAsync<Found extends Item>(fn: (item: Item) => item is Found): Promise<Found | undefined>;
  /** The first item in order for which `fn` holds. It stops early, and a throw after that item does not count. */
  findAsync(fn: (item: Item) => unknown): Promise<Item | undefined>;
  /** Whether `fn` holds for any item. It stops as `findAsync` does. */
  someAsync(fn: (item: Item) => unknown): Promise<boolean>;
  /** Whether `fn` holds for every item. It stops as `findAsync` does. */
  everyAsync(fn: (item: Item) => unknown): Promise<boolean>;
  /** The first item with the least key. Keys that are `NaN`, `null` or `undefined` are passed over. */
  minByAsync(key: (item: Item) => Ordered | Promise<Ordered>): Promise<Item | undefined>;
  /** The first item with the greatest key, likewise. */
  maxByAsync(key: (item: Item) => Ordered | Promise<Ordered>): Promise<Item | undefined>;
  /** The items of each key, in order. The keys are in the order of their first items. */
  groupByAsync<Key>(key: (item: Item) => Key | Promise<Key>): Promise<Map<Key, Item[]>>;
  /** How many items each key has. The keys are in the order of their first items. */
  countByAsync<Key>(key: (item: Item) => Key | Promise<Key>): Promise<Map<Key, number>>;
  /**
   * Folds each part from its own copy of `identity`, and joins neighbouring totals with `merge`,
   * which must be associative. Both may change the total that they get first, and neither may be
   * async. It is a `TypeError` if merging `identity` with itself changes it.
   */
  reduceAsync<Total>(
    identity: Total,
    fold: (total: Total, item: Item) => Total,
    merge: (left: Total, right: Total) => Total,
  ): Promise<Total>;
}

/**
 * A chain that can also block. Each method with no `Async` in its name does what its twin does, but
 * blocks until that is done, and the calling thread takes part. It throws what the twin rejects
 * with, and `TypeError` for a function that gives a promise. It is canceled as `parallelFor` is.
 */
export interface ParallelChain<Item> extends AsyncParallelChain<Item> {
  /** Each item's result. An async function makes the chain async. */
  map<Out, Keys extends PropertyKey = never>(
    fn: ((item: Item) => Out) & Returning<Keys>,
  ): IfPromise<Keys, AsyncParallelChain<Awaited<Out>>, ParallelChain<Out>>;
  /** The items that pass a type guard. */
  filter<Kept extends Item>(fn: (item: Item) => item is Kept): ParallelChain<Kept>;
  /** The items for which `fn` gives something truthy. An async function makes the chain async. */
  filter<Keys extends PropertyKey = never>(
    fn: ((item: Item) => unknown) & Returning<Keys>,
  ): IfPromise<Keys, AsyncParallelChain<Item>, ParallelChain<Item>>;
  /** The items of each result. An async function or generator makes the chain async. */
  flatMap<Out, Keys extends PropertyKey = never>(
    fn: ((item: Item) => Out) & Returning<Keys>,
  ): IfPromise<
    typeof Symbol.asyncIterator extends Keys ? Keys | 'then' | typeof Symbol.toStringTag : Keys,
    AsyncParallelChain<Flattened<Awaited<Out>>>,
    ParallelChain<Flattened<Out>>
  >;

  /** The items, in order. */
  toArray(): Item[];
  /** Calls `fn` for each item, in no fixed order. */
  forEach<Keys extends PropertyKey = never>(
    fn: ((item: Item) => unknown) & Synchronous<Keys>,
  ): void;
  /** How many items there are. */
  count(): number;
  /** The sum of the numbers. */
  sum(this: ParallelChain<number>): number;
  /** The first item in order that passes a type guard. */
  find<Found extends Item>(fn: (item: Item) => item is Found): Found | undefined;
  /** The first item in order for which `fn` holds. It stops early. */
  find<Keys extends PropertyKey = never>(
    fn: ((item: Item) => unknown) & Synchronous<Keys>,
  ): Item | undefined;
  /** Whether `fn` holds for any item. It stops early. */
  some<Keys extends PropertyKey = never>(
    fn: ((item: Item) => unknown) & Synchronous<Keys>,
  ): boolean;
  /** Whether `fn` holds for every item. It stops early. */
  every<Keys extends PropertyKey = never>(
    fn: ((item: Item) => unknown) & Synchronous<Keys>,
  ): boolean;
  /** The first item with the least key. */
  minBy(key: (item: Item) => Ordered): Item | undefined;
  /** The first item with the greatest key. */
  maxBy(key: (item: Item) => Ordered): Item | undefined;
  /** The items of each key. */
  groupBy<Key, Keys extends PropertyKey = never>(
    key: ((item: Item) => Key) & Synchronous<Keys>,
  ): Map<Key, Item[]>;
  /** How many items each key has. */
  countBy<Key, Keys extends PropertyKey = never>(
    key: ((item: Item) => Key) & Synchronous<Keys>,
  ): Map<Key, number>;
  /** Folds each part from a copy of `identity`, and joins neighbouring totals with `merge`. */
  reduce<Total>(
    identity: Total,
    fold: (total: Total, item: Item) => Total,
    merge: (left: Total, right: Total) => Total,
  ): Total;
}
