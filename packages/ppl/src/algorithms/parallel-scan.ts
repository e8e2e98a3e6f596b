/**
 * Running totals in two passes. With P processors the list is cut in P + 1: the first part is scanned
 * while the next ones are only folded, and then all but the first are scanned from their offsets.
 */
import { capture } from '@concrt/scheduler';
import {
  Template,
  admit,
  clone,
  isShared,
  requireFunction,
  requireSynchronous,
  runtime,
  traits,
} from '@concrt/scheduler/internal';
import { Blocks } from './blocks';
import { classOf, copyInto, isTyped, partOf, requireList, type MutableList } from './lists';
import { canJoin } from './merge-laws';
import { runPlan, runPlanAsync, vetOptions, type AlgorithmOptions, type Plan } from './options';
import { add, type Merge, type Widened } from './parallel-reduce';
import { requireTarget, type IntoOptions } from './parallel-transform';
import { tally, type Meter } from './progress';
import { sweepChunks } from './sweep';

type List = MutableList<unknown>;

interface Pass {
  readonly merge: Merge<unknown>;
  /** The total before each part. */
  readonly starts: readonly unknown[];
  /** The parts below this one are scanned, and the rest only folded. */
  readonly scanned: number;
  /** Where a scanned part goes if that is shared, from the first part's place on. */
  readonly into: List | undefined;
  readonly meter: Meter | undefined;
}

type Loop = (
  merge: Merge<unknown>,
  total: unknown,
  items: List,
  from: number,
  to: number,
  into: List | undefined,
  shift: number,
) => unknown;

const STEPS = `
  if (into) for (let at = from; at < to; at++) into[at + shift] = total = merge(total, items[at]);
  else for (let at = from; at < to; at++) total = merge(total, items[at]);
  return total;`;
/** Known to be a number, a total is not boxed at each step. */
const LOOP = `(merge, total, items, from, to, into, shift) => {
  from |= 0; to |= 0; shift |= 0;
  if (typeof total === 'number') { total = +total; ${STEPS} }
  ${STEPS}
}`;

const PART = new Template(function (pass: Pass, run: typeof scanPart) {
  return (items: List, rank: number) => run(pass, items, rank);
});

/** Folds some items, and with `into` writes each running total at its item's index plus `shift`. */
function runOver(
  { merge, meter }: Pick<Pass, 'merge' | 'meter'>,
  start: unknown,
  items: List,
  from: number,
  into?: List,
  shift = 0,
): unknown {
  const loop = Template.compile(LOOP, [merge], isTyped(items) ? classOf(items).name : '') as Loop;
  let total = start;
  new Blocks(traits.isLight(merge)).run(items.length - from, (low, high) => {
    total = requireSynchronous(loop(merge, total, items, from + low, from + high, into, shift));
    if (into) tally(meter, high - low);
  });
  return total;
}

/** Returns the part's total, and its running totals unless those are shared. */
export function scanPart(pass: Pass, items: List, rank: number): [total: unknown, own?: List] {
  const start = clone(pass.starts[rank], 'identity');
  if (rank >= pass.scanned) return [runOver(pass, start, items, 0)];
  if (pass.into) return [runOver(pass, start, items, 0, pass.into, rank * items.length)];
  const own: unknown[] = [];
  return [runOver(pass, start, items, 0, own), own];
}

export function scan(
  items: List,
  identity: unknown,
  merge: Merge<unknown>,
  target: List | undefined,
  meter?: Meter,
): List {
  const into = target ?? [];
  // Copying an item would cost more than a light merge does.
  const isWorthCutting = !traits.isLight(merge) || (isShared(items) && isShared(into));
  const count = isWorthCutting ? Math.min(runtime.concurrency(), items.length - 1) : 0;
  const serially = (start: unknown, from: number) => (
    runOver({ merge, meter }, start, items, from, into),
    into
  );
  if (count < 2) return serially(clone(identity, 'identity'), 0);
  const size = Math.floor(items.length / (count + 1));

  function runPass(first: number, starts: unknown[], scanned: number): unknown[] {
    const [from, to] = [first * size, (first + count) * size];
    const pass = {
      merge,
      starts,
      scanned,
      meter,
      into: isShared(into) ? partOf(into, from, to) : undefined,
    };
    const parts = sweepChunks(
      PART.wrap(merge, pass, scanPart),
      partOf(items, from, to),
      { count, total: to - from },
      undefined,
    );
    parts.forEach(([, own], rank) => own && copyInto(into, from + rank * size, own));
    return parts.map(([total]) => total);
  }

  const totals = runPass(0, new Array<unknown>(count).fill(identity), 1);
  if (!canJoin(merge, identity, totals, partOf(items, size, size + 3)))
    return serially(totals[0], size);
  const starts = [totals[0]];
  for (let rank = 1; rank < count; rank++) starts.push(merge(starts[rank - 1], totals[rank]));
  return serially(runPass(1, starts, count).at(-1), (count + 1) * size);
}

function planFor([items, identity, ...rest]: unknown[]): Plan<List> {
  requireList(items, "parallelScan's items");
  const hasOnlyOptions = typeof rest[0] === 'object' && rest[0] !== null;
  const [operation = add, options] = (hasOnlyOptions ? [undefined, ...rest] : rest) as [
    unknown,
    Partial<IntoOptions<List>>?,
  ];
  requireFunction(operation, "parallelScan's operation");
  vetOptions(options, 'parallelScan', 'into');
  const into = options?.into;
  requireTarget(into, [items], 'parallelScan');
  const merge = operation as Merge<unknown>;
  admit(merge, 'body');
  return {
    options,
    total: items.length,
    work(meter, isElsewhere) {
      // A thread that has only a copy of the target must return the results.
      const target = isShared(into) || !isElsewhere ? into : undefined;
      return capture(
        () => [scan, items, identity, merge, target, meter],
        () => scan(items, identity, merge, target, meter),
      );
    },
    finish(results) {
      if (into && results !== into && !isShared(into)) copyInto(into, 0, results);
      return into ?? results;
    },
  };
}

/**
 * The inclusive running totals of a list, in a new array: `[1, 2, 3]` gives `[1, 3, 6]`. The default
 * `merge` is `+`. It must not change its arguments, and it is called up to twice for each item. If it
 * proves not to be associative, or `identity` to be a starting value, the rest runs on one thread.
 *
 * Blocks, throws and is canceled as `parallelFor` does.
 */
export function parallelScan<Item>(
  items: ArrayLike<Item>,
  identity: NoInfer<Widened<Item>>,
  merge?: Merge<Widened<Item>>,
  options?: AlgorithmOptions & { into?: undefined },
): Widened<Item>[];
/**
 * The same into a list of the caller's, which may be the input itself.
 * @throws RangeError if `into` is a typed array that is too short, or overlaps the input in part
 */
export function parallelScan<Item, Target extends MutableList<Widened<Item>>>(
  items: ArrayLike<Item>,
  identity: NoInfer<Widened<Item>>,
  merge: Merge<Widened<Item>> | undefined,
  options: IntoOptions<Target>,
): Target;
/** The same with `+`. */
export function parallelScan<Item, Target extends MutableList<Widened<Item>> = Widened<Item>[]>(
  items: ArrayLike<Item>,
  identity: NoInfer<Widened<Item>>,
  options: Partial<IntoOptions<Target>>,
): Target;
export function parallelScan(...args: unknown[]): unknown {
  return runPlan(planFor(args));
}

/** `parallelScan` on the workers alone. Items that are not shared are copied at the call. */
export function parallelScanAsync<Item>(
  items: ArrayLike<Item>,
  identity: NoInfer<Widened<Item>>,
  merge?: Merge<Widened<Item>>,
  options?: AlgorithmOptions & { into?: undefined },
): Promise<Widened<Item>[]>;
/** The same into a list of the caller's. */
export function parallelScanAsync<Item, Target extends MutableList<Widened<Item>>>(
  items: ArrayLike<Item>,
  identity: NoInfer<Widened<Item>>,
  merge: Merge<Widened<Item>> | undefined,
  options: IntoOptions<Target>,
): Promise<Target>;
/** The same with `+`. */
export function parallelScanAsync<
  Item,
  Target extends MutableList<Widened<Item>> = Widened<Item>[],
>(
  items: ArrayLike<Item>,
  identity: NoInfer<Widened<Item>>,
  options: Partial<IntoOptions<Target>>,
): Promise<Target>;
export function parallelScanAsync(...args: unknown[]): Promise<unknown> {
  return runPlanAsync(() => planFor(args));
}
