/**
 * Folds a part of a synchronous chain. Its stages are nested in one loop, each compiled for this
 * chain's functions alone, so that V8 inlines them all.
 */
import { Template, isPlainlyLight, requireSynchronous } from '@concrt/scheduler/internal';
import { inBlocks } from '../algorithms/blocks';
import { tally, type Meter } from '../algorithms/progress';
import { readSegment } from '../lines/segments';
import {
  flattened,
  noteThrown,
  type Outcome,
  type Part,
  type Recipe,
  type Span,
  type Stage,
  type StageBody,
} from './recipe';
import { sinkOf } from './sinks';

type Step = (total: unknown, item: unknown, index: number) => unknown;
type Check = typeof requireSynchronous;
type Link = (
  body: StageBody,
  next: Step,
  check: Check,
  flat: typeof flattened,
  stops: boolean,
) => Step;

/** Each asks for `then` itself, where V8 knows the result's class. */
const LINKS: Record<Stage['kind'], Template<[], Link>> = {
  map: new Template(function (): Link {
    return (body, next, check) => (total, item, index) => {
      const result = body(item) as Partial<Promise<unknown>> | undefined;
      return next(
        total,
        typeof result === 'object' && result?.then ? check(result) : result,
        index,
      );
    };
  }),
  visit: new Template(function (): Link {
    return (body, next, check) => (total, item, index) =>
      next(total, check(body(item, index)), index);
  }),
  keep: new Template(function (): Link {
    return (body, next, check) => (total, item, index) =>
      check(body(item)) ? next(total, item, index) : total;
  }),
  drop: new Template(function (): Link {
    return (body, next, check) => (total, item, index) =>
      check(body(item)) ? total : next(total, item, index);
  }),
  pair: new Template(function (): Link {
    return (body, next, check) => (total, item, index) =>
      next(total, [check(body(item)), item], index);
  }),
  flatten: new Template(function (): Link {
    return (body, next, check, flat, stops) => (total, item, index) => {
      for (const each of flat(check(body(item)))) {
        total = next(total, each, index);
        if (stops && total !== undefined) break;
      }
      return total;
    };
  }),
};

const FOLD = new Template(function () {
  return (fold: (total: unknown, item: unknown) => unknown, check: Check): Step =>
    (total, item) => {
      const result = fold(total, item) as Partial<Promise<unknown>> | undefined;
      return typeof result === 'object' && result?.then ? check(result) : result;
    };
});

interface Loops {
  list(
    total: unknown,
    items: ArrayLike<unknown>,
    from: number,
    to: number,
    offset: number,
  ): unknown;
  span(total: unknown, span: Span, from: number, to: number): unknown;
}

const LOOPS = new Template(function () {
  return (step: Step, stops: boolean): Loops => ({
    list: (total, items, from, to, offset) => {
      for (let at = from; at < to && !(stops && total !== undefined); at++)
        total = step(total, items[at], offset + at);
      return total;
    },
    span: (total, { first, step: stride }, from, to) => {
      for (let at = from; at < to && !(stops && total !== undefined); at++)
        total = step(total, first + at * stride, at);
      return total;
    },
  });
});

/** The first of a chain's functions that could take long. */
export function heavyFunctionOf({ stages, reduction }: Recipe): object | undefined {
  const isHeavy = (fn: object) => !isPlainlyLight(Function.prototype.toString.call(fn));
  const stage = stages.find(({ kind, body }) => kind === 'flatten' || isHeavy(body));
  return stage?.body ?? (reduction && isHeavy(reduction.fold) ? reduction.fold : undefined);
}

function fuse(recipe: Recipe): Loops & { readonly isLight: boolean } {
  const { stages, reduction } = recipe;
  const sink = sinkOf(recipe);
  const stops = sink.isSearch === true;
  const texts = stages.map(({ kind, body }) => kind + Function.prototype.toString.call(body));
  const shape = recipe.sink + texts.join();
  let step: Step = reduction
    ? FOLD.specialise(reduction.fold, shape)(reduction.fold, requireSynchronous)
    : sink.step;
  for (let at = stages.length - 1; at >= 0; at--) {
    const link = LINKS[stages[at].kind].specialise(reduction?.fold, at + shape);
    step = link(stages[at].body, step, requireSynchronous, flattened, stops);
  }
  const loops = LOOPS.specialise(reduction?.fold, shape)(step, stops);
  return { ...loops, isLight: heavyFunctionOf(recipe) === undefined };
}

/** One call's chain, and what its threads share. */
export interface Run extends Recipe {
  readonly meter: Meter | undefined;
  /** For a search: the least rank of a part that has ended it. Any thread lowers it. */
  readonly endedAt: Int32Array | undefined;
}

const fused = new WeakMap<Run, ReturnType<typeof fuse>>();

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
  if (!fused.has(chain)) fused.set(chain, fuse(chain));
  const loops = fused.get(chain)!;
  const outcome: Outcome = { total: sinkOf(chain).start() };
  const isOver = () => endedAt !== undefined && (outcome.total !== undefined || endedAt[0] < rank);

  /** @param weight what all the items add to the progress */
  function foldAll(items: ArrayLike<unknown> | Span, count: number, weight: number): boolean {
    inBlocks(count, loops.isLight, (from, to) => {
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
    if (isOver()) return outcome;
    if ('items' in part) foldAll(part.items, part.items.length, part.items.length);
    else if ('span' in part) foldAll(part.span, part.span.count, part.span.count);
    else readSegment(part.segment, (lines, bytes) => foldAll(lines, lines.length, bytes));
  } catch (thrown) {
    noteThrown(chain, outcome, thrown);
  }
  if (endedAt && (outcome.failure || outcome.total !== undefined)) lower(endedAt, rank);
  return outcome;
}
