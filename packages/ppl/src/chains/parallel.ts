import { requireInteger } from '@concrt/scheduler/internal';
import { iterationCount } from '../algorithms/index-loop';
import { settingsFor } from '../lines/files';
import { Chain } from './chain';
import { vetChainOptions, type ChainOptions, type LinesOptions } from './options';
import type { Span } from './recipe';
import { sourceOf } from './sources';
import type { AsyncParallelChain, ParallelChain } from './types';

/** The ways to start a chain. None blocks, reads or runs anything. */
export interface Parallel {
  /**
   * A chain over an array, a typed array or any iterable. An iterator is read in batches.
   * @throws TypeError for bad arguments
   */
  <Item>(source: Iterable<Item>, options?: ChainOptions): ParallelChain<Item>;
  /** A chain over an async iterable or a stream. */
  <Item>(
    source: AsyncIterable<Item> | Iterable<Item>,
    options?: ChainOptions,
  ): AsyncParallelChain<Item>;
  /**
   * The whole numbers from `first` up to, but not including, `last`.
   * @throws TypeError or RangeError unless they are safe integers, at most 2^53 - 1 apart
   */
  range(first: number, last: number, options?: ChainOptions): ParallelChain<number>;
  /** The same for `first`, `first + step` and so on. The step is at least 1. */
  range(first: number, last: number, step?: number, options?: ChainOptions): ParallelChain<number>;
  /**
   * A text file's lines, without their ends, which may be LF, CRLF or CR. Each thread reads its own
   * part of the file, as long as that was when the chain was run. A pipe is read by the caller.
   *
   * Running the chain throws the system's error if the file cannot be read, `TypeError` for text that
   * is not valid in its encoding, and `RangeError` for a line of over `maxLineBytes`.
   * @throws TypeError or RangeError for bad arguments
   */
  lines(path: string | URL, options?: LinesOptions): ParallelChain<string>;
}

function over(source: unknown, options?: ChainOptions): Chain {
  const items = sourceOf(source, "parallel's items");
  vetChainOptions(options, 'parallel');
  return new Chain(items, { ...options });
}

/** @param name the function, for error messages */
export function spanOf(first: number, last: number, step: number, name: string): Span {
  if (first < last && !Number.isSafeInteger(last - first))
    throw new RangeError(`${name}'s bounds must be at most 2^53 - 1 apart. Run two halves.`);
  return { first, step, count: iterationCount(first, last, step) };
}

function range(first: unknown, last: unknown, ...rest: unknown[]): Chain {
  const [step = 1, options] = (typeof rest[0] === 'object' ? [1, ...rest] : rest) as [
    unknown,
    ChainOptions?,
  ];
  requireInteger(first, "parallel.range's first number");
  requireInteger(last, "parallel.range's last number");
  requireInteger(step, "parallel.range's step", 1);
  vetChainOptions(options, 'parallel.range');
  return new Chain(
    { kind: 'range', span: spanOf(first, last, step, 'parallel.range') },
    { ...options },
  );
}

function lines(path: unknown, options?: LinesOptions): Chain {
  vetChainOptions(options, 'parallel.lines', 'encoding', 'maxLineBytes');
  const { encoding, maxLineBytes, ...rest } = options ?? {};
  return new Chain({ kind: 'lines', settings: settingsFor(path, encoding, maxLineBytes) }, rest);
}

/**
 * Starts a lazy chain of `map`, `filter` and `flatMap`, which runs on every core once a method such
 * as `toArray`, or a `for await`, asks for its end. An item passes all its stages on one thread, and
 * only the final values or totals travel. The chain's types say what blocks, throws and cancels.
 */
export const parallel = Object.assign(over, { range, lines }) as unknown as Parallel;
