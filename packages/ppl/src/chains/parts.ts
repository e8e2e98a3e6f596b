/** Folds one part of a synchronous chain, on any thread. */
import { Blocks } from '../algorithms/blocks';
import { tally, type Meter } from '../algorithms/progress';
import { readSegment } from '../lines/segments';
import { fuse, heavyFunctionOf, type Loops } from './fusion';
import { noteThrown, type Outcome, type Part, type Recipe, type Span } from './recipe';
import { sinkOf } from './sinks';

/** One call's chain, and what its threads share. */
export interface Run extends Recipe {
  readonly meter: Meter | undefined;
  /** For a search: the least rank of a part that has ended it. Any thread lowers it. */
  readonly endedAt: Int32Array | undefined;
}

const NOT_ENDED = 2 ** 31 - 1;

const fused = new WeakMap<Run, Loops & { readonly blocks: Blocks }>();

/** The latest part that a wave's own thread has folded. Only there does an outcome stay in reach. */
const latest = new WeakMap<Run, { rank: number; outcome?: Outcome }>();

/** Call before each wave, on the thread that runs it. */
export function beginWave(chain: Run): void {
  chain.endedAt?.fill(NOT_ENDED);
  if (chain.sink === 'group' || chain.sink === 'tally') latest.set(chain, { rank: -1 });
}

/** A part that follows on from the latest adds to that one's Map, which spares merging the two. */
function outcomeToExtend(chain: Run, rank: number, own: Outcome): Outcome {
  const last = latest.get(chain);
  if (last === undefined) return own;
  const outcome = (last.rank === rank - 1 && last.outcome) || own;
  latest.set(chain, { rank, outcome });
  return outcome;
}

function lower(word: Int32Array, value: number): void {
  for (let seen = Atomics.load(word, 0); value < seen;)
    seen = Atomics.compareExchange(word, 0, seen, value);
}

/**
 * @param rank the part's place in its wave
 * @param offset the source's index of its first item, for a list
 */
export function foldPart(chain: Run, part: Part, rank: number, offset: number): Outcome {
  const { meter, endedAt } = chain;
  if (!fused.has(chain))
    fused.set(chain, { ...fuse(chain), blocks: new Blocks(!heavyFunctionOf(chain)) });
  const loops = fused.get(chain)!;
  const own: Outcome = { total: sinkOf(chain).start() };
  const outcome = outcomeToExtend(chain, rank, own);
  const isOver = () => endedAt !== undefined && (outcome.total !== undefined || endedAt[0] < rank);

  /** @param weight what all the items add to the progress */
  function foldAll(items: ArrayLike<unknown> | Span, count: number, weight: number): boolean {
    loops.blocks.run(count, (from, to) => {
      outcome.total =
        'length' in items
          ? loops.list(outcome.total, items, from, to, offset)
          : loops.span(outcome.total, items, from, to);
      tally(meter, ((to - from) * weight) / count);
      return isOver();
    });
    return isOver();
  }

  try {
    if (isOver()) return own;
    if ('items' in part) foldAll(part.items, part.items.length, part.items.length);
    else if ('span' in part) foldAll(part.span, part.span.count, part.span.count);
    else readSegment(part.segment, (lines, bytes) => foldAll(lines, lines.length, bytes));
  } catch (thrown) {
    noteThrown(chain, outcome, thrown);
  }
  if (endedAt && (outcome.failure || outcome.total !== undefined)) lower(endedAt, rank);
  return own;
}
