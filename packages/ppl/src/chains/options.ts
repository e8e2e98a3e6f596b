import { describeValue, requireOptions } from '@concrt/scheduler/internal';
import { vetOptions, type AsyncBodyOptions } from '../algorithms/options';

/** The options of a chain. `onProgress` counts the source's items, or a file's bytes. */
export interface ChainOptions extends Omit<AsyncBodyOptions, 'partitioner'> {
  /** With `false`, `for await` gets each result as soon as it is ready. The default is `true`. */
  readonly ordered?: boolean;
}

/** The options of `parallel.lines`. */
export interface LinesOptions extends ChainOptions {
  /**
   * A name that `TextDecoder` or `Buffer` knows, such as `'windows-1252'`. The default is UTF-8, or
   * UTF-16 if the file looks it. A byte-order mark overrides both.
   */
  readonly encoding?: string;
  /** A longer line is a `RangeError`. The default is 64 MiB, and the most is 256 MiB. */
  readonly maxLineBytes?: number;
}

const KEYS = ['token', 'signal', 'onProgress', 'killAfter', 'concurrency', 'ordered'];

export function vetChainOptions(
  options: ChainOptions | undefined,
  name: string,
  ...more: string[]
): void {
  requireOptions(options, [...KEYS, ...more], `${name}'s options`);
  vetOptions(options, name, 'concurrency', 'ordered', ...more);
  const ordered: unknown = options?.ordered;
  if (ordered !== undefined && typeof ordered !== 'boolean')
    throw new TypeError(`ordered must be true or false, but is ${describeValue(ordered)}.`);
}
