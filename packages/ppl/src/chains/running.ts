/** Chooses how a chain runs: in waves on this thread or on a worker, or through a pump. */
import { capture } from '@concrt/scheduler';
import { traits } from '@concrt/scheduler/internal';
import { runPlan, runPlanAsync, type Plan } from '../algorithms/options';
import { isDeclaredAsync, twinError } from '../algorithms/synchronous';
import { pipedLines } from '../lines/pipes';
import type { ChainOptions } from './options';
import { Pump } from './pump';
import type { Recipe } from './recipe';
import { sinkOf } from './sinks';
import { isDivisible, open, sizeOf, type Source } from './sources';
import { foldSource } from './waves';

const LARGEST_SMALL_FILE = 2 ** 18;

function planFor(
  chain: Recipe,
  source: Parameters<typeof foldSource>[1],
  options: ChainOptions,
): Plan<unknown> {
  return {
    options,
    total: sizeOf(source),
    work: (meter) =>
      capture(
        () => [foldSource, chain, source, meter],
        () => foldSource(chain, source, meter),
      ),
    finish: (total) => total,
  };
}

/**
 * Blocks, and returns the sink's total.
 * @param name the method, for error messages
 */
export function runChain(
  chain: Recipe,
  source: Source,
  options: ChainOptions,
  name: string,
): unknown {
  if (chain.stages.some(({ body }) => isDeclaredAsync(body)))
    throw twinError(name, 'await an async function');
  const opened = open(source, true);
  if (opened.kind === 'stream') throw twinError(name, 'read an async iterable or a stream');
  return runPlan(planFor(chain, opened, options));
}

/** A limit on concurrency is of use only to functions that await, so it counts as a sign of them. */
export const awaits = (bodies: readonly object[], { concurrency }: ChainOptions): boolean =>
  concurrency !== undefined || bodies.some(traits.givesPromises);

const bodiesOf = ({ stages }: Recipe): object[] => stages.map(({ body }) => body);

/**
 * The caller reads a small file for async functions. A range of bytes may hold a few lines, and a
 * short list of slow jobs could then not all be in flight at once.
 */
function openFor(source: Source, isAsync: boolean): ReturnType<typeof open> {
  const opened = open(source, false);
  const isLarge = opened.kind === 'file' && opened.file.size > LARGEST_SMALL_FILE;
  if (source.kind !== 'lines' || !isAsync || isLarge) return opened;
  return { kind: 'stream', items: pipedLines(source.settings) };
}

/** Resolves to the sink's total. */
export async function runChainAsync(
  chain: Recipe,
  source: Source,
  options: ChainOptions,
  isAsync = awaits(bodiesOf(chain), options),
): Promise<unknown> {
  const opened = openFor(source, isAsync);
  if (!isAsync && isDivisible(opened)) return runPlanAsync(() => planFor(chain, opened, options));
  const sink = sinkOf(chain);
  const isOrdered = chain.sink !== 'discard';
  const pump = new Pump(chain, opened, options, { isAsync, isOrdered, isStreaming: false });
  let merged: [total: unknown] | undefined;
  for await (const total of pump.totals()) {
    merged = [merged ? sink.merge(merged[0], total) : total];
    if (sink.isSearch && total !== undefined) break;
  }
  pump.finishProgress();
  return merged ? merged[0] : sink.start();
}

/** The chain's items. It starts at the first `next`. */
export function streamChain(
  chain: Recipe,
  source: Source,
  options: ChainOptions,
): AsyncIterableIterator<unknown> {
  let pump: Pump | undefined;
  let isLeft = false;
  async function* items(): AsyncGenerator<unknown, void> {
    const isAsync = awaits(bodiesOf(chain), options);
    const pumping = { isAsync, isOrdered: options.ordered !== false, isStreaming: true };
    pump = new Pump(chain, openFor(source, isAsync), options, pumping);
    for await (const total of pump.totals()) {
      for (const item of total as unknown[]) {
        yield item;
        if (pump.isCanceled) break;
      }
    }
    if (!isLeft) pump.finishProgress();
  }
  const generator = items();
  // A generator would end only after the `next` that it is in, which may wait for the source for ever.
  const leave = <Result>(end: () => Result): Result => {
    isLeft = true;
    pump?.stop();
    return end();
  };
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () => generator.next(),
    return: () => leave(() => generator.return()),
    throw: (error: unknown) => leave(() => generator.throw(error)),
  };
}
