/** A chain as plain data, which travels to each thread that runs a part of it. */
import { runtime } from '@concrt/scheduler/internal';
import type { Segment } from '../lines/segments';

export type StageBody = (item: unknown, index?: number) => unknown;

export interface Stage {
  /**
   * What goes on of an item: the body's result, the item if that is truthy or falsy, each of the
   * result's items, or the result and the item as a pair. `visit` is `map` with the source's index.
   */
  readonly kind: 'map' | 'visit' | 'keep' | 'drop' | 'flatten' | 'pair';
  readonly body: StageBody;
}

export interface Reduction {
  readonly identity: unknown;
  readonly fold: (total: unknown, item: unknown) => unknown;
  readonly merge: (left: unknown, right: unknown) => unknown;
}

export type SinkName =
  | 'discard'
  | 'collect'
  | 'count'
  | 'sum'
  | 'first'
  | 'any'
  | 'least'
  | 'greatest'
  | 'group'
  | 'tally'
  | 'reduce';

export interface Recipe {
  readonly stages: readonly Stage[];
  readonly sink: SinkName;
  readonly reduction?: Reduction;
  /** A throw counts only once all that comes before it has, as in a search or a `for await`. */
  readonly throwsInOrder: boolean;
}

/** Whole numbers: `first`, `first + step` and so on. */
export interface Span {
  readonly first: number;
  readonly step: number;
  readonly count: number;
}

/** Some of a source's items, or what a thread needs to make them for itself. */
export type Part =
  { readonly items: ArrayLike<unknown> } | { readonly span: Span } | { readonly segment: Segment };

/** What a part came to. With a failure, the total is of the items before that. */
export interface Outcome {
  total: unknown;
  failure?: { readonly thrown: unknown };
}

/** Keeps a throw in the outcome if the chain throws in order, and else lets it pass. */
export function noteThrown(recipe: Recipe, outcome: Outcome, thrown: unknown): void {
  if (!recipe.throwsInOrder || runtime.currentScope()?.isCanceling()) throw thrown;
  outcome.failure = { thrown: runtime.portableThrown(thrown) };
}

/** `flatMap` flattens arrays and other iterable objects. A string is one item. */
export function flattened(result: unknown): Iterable<unknown> {
  if (typeof result !== 'object' || result === null) return [result];
  if (Symbol.iterator in result) return result as Iterable<unknown>;
  if (!(Symbol.asyncIterator in result)) return [result];
  throw new TypeError(
    "flatMap's function gave a chain, a stream or another async iterable. Declare the function " +
      'async, and await an Async method of the chain.',
  );
}
