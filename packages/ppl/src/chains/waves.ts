/**
 * Runs a synchronous chain, and blocks until it is done. The source is taken in waves. Each is one
 * sliced loop over parts, whose totals are merged before the next begins.
 *
 * So a search wastes at most one wave, and a file or a generator needs the memory of one.
 */
import { sharedArray } from '@concrt/scheduler';
import { Template, isShared, runtime } from '@concrt/scheduler/internal';
import { partOf } from '../algorithms/lists';
import { chunkStart, type Chunks } from '../algorithms/partitioners';
import type { Meter } from '../algorithms/progress';
import { sweepChunks } from '../algorithms/sweep';
import { heavyFunctionOf } from './fusion';
import { beginWave, foldPart, type Run } from './parts';
import type { Outcome, Part, Recipe } from './recipe';
import { ReuseWatch, refuseRefill } from './reuse';
import { sinkOf } from './sinks';
import { HEAVIEST_BATCH, cut, sizeOf, weightOf, type Divisible, type Sequential } from './sources';

/** For each processor. Many parts balance well, but a file's are sent singly, and large totals must be merged. */
const [PARTS, PARTS_OF_FILE, PARTS_WITH_LARGE_TOTALS] = [64, 32, 8];
const LEAST_LIGHT_PART = 4096;
/** The most items in a part of a list, so that little is lost on finding that they are too light to copy. */
const MOST_COPIED = 4096;
/** In a part of a file: some milliseconds of the lightest work. */
const MOST_FILE_BYTES = 2 ** 22;
/** A wave grows quickly until it lasts this long, which hides what it costs to start one. */
const WAVE_MS = 20;
const [QUICK_GROWTH, SLOW_GROWTH] = [4, 1.25];
/** For each processor: the most items that are read ahead of an iterator, and the fewest to aim for. */
const [MOST_READ, FEWEST_READ] = [2 ** 12, 16];

const OF_ITEMS = new Template(function (
  chain: Run,
  fold: typeof foldPart,
  offset: number,
  chunks: Chunks,
  startOf: typeof chunkStart,
) {
  return (items: ArrayLike<unknown>, rank: number) =>
    fold(chain, { items }, rank, offset + startOf(chunks, rank));
});

const OF_PARTS = new Template(function (chain: Run, fold: typeof foldPart) {
  return (parts: readonly Part[], rank: number) => fold(chain, parts[0], rank, 0);
});

const light = (item: unknown): unknown => item;

/** Makes a loop that cannot be timed by its functions look as heavy as it may be. */
const heavy = (item: unknown): unknown => light(item);

class Waves {
  private readonly run: Run;
  private readonly sink;
  private readonly isLight: boolean;
  /** The function by whose text the scheduler times the chain. */
  private readonly callee: object;
  private readonly mostParts: number;
  private hasTotal = false;
  private total: unknown = undefined;

  constructor(recipe: Recipe, meter: Meter | undefined, isFile: boolean) {
    this.sink = sinkOf(recipe);
    const endedAt = this.sink.isSearch ? sharedArray(Int32Array, 1) : undefined;
    this.run = { ...recipe, meter, endedAt };
    const callee = heavyFunctionOf(recipe);
    this.isLight = callee === undefined && !isFile;
    this.callee = callee ?? (isFile ? heavy : light);
    const parts = this.sink.hasLargeTotals ? PARTS_WITH_LARGE_TOTALS : PARTS;
    this.mostParts = (isFile ? PARTS_OF_FILE : parts) * runtime.concurrency();
  }

  get result(): unknown {
    return this.hasTotal ? this.total : this.sink.start();
  }

  private chunksOf(total: number): Chunks {
    // Never one for several items, which CONCRT_CHECK could then not set apart.
    const count = this.isLight ? Math.max(2, Math.ceil(total / LEAST_LIGHT_PART)) : total;
    return { count: Math.min(count, total, this.mostParts), total };
  }

  /** Says whether a search has ended. */
  private absorb(outcomes: readonly Outcome[]): boolean {
    for (const { total, failure } of outcomes) {
      if (failure) throw failure.thrown;
      this.total = this.hasTotal ? this.sink.merge(this.total, total) : total;
      this.hasTotal = true;
      if (this.sink.isSearch && total !== undefined) return true;
    }
    return false;
  }

  private foldItems(items: ArrayLike<unknown>, offset: number): boolean {
    const even = this.chunksOf(items.length);
    const least = isShared(items) ? 0 : Math.ceil(items.length / MOST_COPIED);
    const chunks = { ...even, count: Math.max(even.count, least) };
    const [first] = this.run.stages;
    const visitor = first && /^(map|visit|flatten)$/.test(first.kind) ? first.body : undefined;
    beginWave(this.run);
    const body = OF_ITEMS.wrap(this.callee, this.run, foldPart, offset, chunks, chunkStart);
    return this.absorb(sweepChunks(body, items as unknown[], chunks, undefined, visitor));
  }

  private foldBetween(source: Divisible, from: number, to: number): boolean {
    if (source.kind === 'list') {
      const isWhole = to - from === source.items.length;
      return this.foldItems(isWhole ? source.items : partOf(source.items, from, to), from);
    }
    const chunks = this.chunksOf(to - from);
    const { count } = chunks;
    const parts = Array.from({ length: count }, (_, rank) =>
      cut(source, from + chunkStart(chunks, rank), from + chunkStart(chunks, rank + 1)),
    );
    beginWave(this.run);
    const body = OF_PARTS.wrap(this.callee, this.run, foldPart);
    return this.absorb(sweepChunks(body, parts, { count, total: count }, undefined));
  }

  divide(source: Divisible): void {
    const end = sizeOf(source);
    const largest = source.kind === 'file' ? this.mostParts * MOST_FILE_BYTES : end;
    let size = this.sink.isSearch ? 2 * runtime.concurrency() : largest;
    for (let from = 0; from < end;) {
      const [to, startedAt] = [Math.min(from + size, end), runtime.now()];
      if (this.foldBetween(source, from, to)) return;
      const growth = runtime.now() - startedAt < WAVE_MS ? QUICK_GROWTH : SLOW_GROWTH;
      [from, size] = [to, Math.min(Math.ceil(size * growth), largest)];
    }
  }

  read(source: Iterable<unknown>): void {
    const processors = runtime.concurrency();
    let size = (this.sink.isSearch ? 2 : FEWEST_READ) * processors;
    let [items, weight, offset, watch] = [[] as unknown[], 0, 0, new ReuseWatch()];
    const foldRead = (): boolean => {
      const [wave, startedAt] = [items, runtime.now()];
      [items, weight, offset, watch] = [[], 0, offset + wave.length, new ReuseWatch()];
      if (wave.length > 0 && this.foldItems(wave, offset - wave.length)) return true;
      const isShort = runtime.now() - startedAt < 4 * WAVE_MS || size < FEWEST_READ * processors;
      if (isShort) size = Math.min(wave.length * QUICK_GROWTH, MOST_READ * processors);
      return false;
    };
    try {
      for (const item of source) {
        if (watch.seesRefill(item)) {
          items = [];
          refuseRefill();
        }
        weight += weightOf(item);
        const isHeavy = items.push(item) >= processors && weight >= HEAVIEST_BATCH * processors;
        if ((isHeavy || items.length >= size) && foldRead()) return;
      }
    } catch (thrown) {
      // What the source gave before it threw comes first.
      if (foldRead()) return;
      throw thrown;
    }
    foldRead();
  }
}

/** Returns the sink's total. */
export function foldSource(
  chain: Recipe,
  source: Divisible | Extract<Sequential, { kind: 'iterable' }>,
  meter: Meter | undefined,
): unknown {
  const waves = new Waves(chain, meter, source.kind === 'file');
  if (source.kind === 'iterable') waves.read(source.items);
  else waves.divide(source);
  return waves.result;
}
