import { capture } from '@concrt/scheduler';
import { admit, isShared, requireFunction } from '@concrt/scheduler/internal';
import { copyInto, isTyped, requireList, type MutableList } from './lists';
import { runPlan, runPlanAsync, vetOptions, type AlgorithmOptions, type Plan } from './options';
import { sweepItems, type Lists } from './sweep';

/** The options of a transform that fills a list of the caller's: any array, shared or not. */
export interface IntoOptions<Target> extends AlgorithmOptions {
  /** Gets each result at its item's index, and is returned. */
  readonly into: Target;
}

type List = MutableList<unknown>;
type Unary<Item, Out> = (item: Item, index: number) => Out;
type Binary<Left, Right, Out> = (left: Left, right: Right, index: number) => Out;

/** Writing one element must not change another that is yet to be read. */
function requireApart(into: List, input: List | undefined): void {
  if (!isTyped(into) || !isTyped(input) || into.buffer !== input.buffer) return;
  const isSame =
    into.byteOffset === input.byteOffset && into.BYTES_PER_ELEMENT === input.BYTES_PER_ELEMENT;
  const isApart =
    into.byteOffset >= input.byteOffset + input.byteLength ||
    input.byteOffset >= into.byteOffset + input.length * into.BYTES_PER_ELEMENT;
  if (isSame || isApart) return;
  throw new RangeError(
    "parallelTransform's `into` overlaps its input. Use the input itself, or another array.",
  );
}

function requireLength(
  list: unknown,
  what: string,
  length: number,
  isExact: boolean,
): asserts list is List {
  requireList(list, `parallelTransform's ${what}`);
  if (list.length === length || (!isExact && (list.length > length || Array.isArray(list)))) return;
  throw new RangeError(
    `parallelTransform's ${what} has ${list.length} elements, but there are ${length} items. Make them agree.`,
  );
}

function planFor([items, ...rest]: unknown[]): Plan<List, List | undefined> {
  const isBinary = typeof rest[0] === 'object' && typeof rest[1] === 'function';
  const right = (isBinary ? rest.shift() : undefined) as List | undefined;
  const [body, options] = rest as [unknown, Partial<IntoOptions<List>> | undefined];
  requireList(items, "parallelTransform's items");
  requireFunction(body, "parallelTransform's function");
  vetOptions(options, 'parallelTransform', 'into');
  const { into, partitioner } = options ?? {};
  if (isBinary) requireLength(right, 'second list', items.length, true);
  if (into !== undefined) requireLength(into, '`into`', items.length, false);
  for (const input of into ? [items, right] : []) requireApart(into!, input);
  admit(body, 'body', 'loop');
  return {
    options,
    total: items.length,
    work(meter, isElsewhere) {
      // A thread that has only a copy of the target must return the results.
      const isReachable = isShared(into) || !isElsewhere;
      const lists: Lists = { right, into: (isReachable && into) || true };
      return capture(
        () => [sweepItems, body, items, lists, partitioner, meter],
        () => sweepItems(body, items, lists, partitioner, meter),
      );
    },
    finish(results) {
      if (into && results !== into && !isShared(into)) copyInto(into, 0, results!);
      return into ?? results!;
    },
  };
}

/**
 * Maps a list to a new array, on every core. C++ `parallel_transform`. Another thread gets
 * copies of just the items that it works on. Its writes come back, and an item or a capture in a
 * result is the caller's own.
 *
 * Blocks, throws and is canceled as `parallelFor` does.
 */
export function parallelTransform<Item, Out>(
  items: ArrayLike<Item>,
  fn: Unary<Item, Out>,
  options?: AlgorithmOptions & { into?: undefined },
): Out[];
/**
 * The same into a list of the caller's, which may be the input itself.
 * @throws RangeError if `into` is a typed array that is too short, or overlaps the input in part
 */
export function parallelTransform<Item, Out, Target extends MutableList<Out>>(
  items: ArrayLike<Item>,
  fn: Unary<Item, Out>,
  options: IntoOptions<Target>,
): Target;
/**
 * The same over two lists.
 * @throws RangeError if their lengths differ
 */
export function parallelTransform<Left, Right, Out>(
  left: ArrayLike<Left>,
  right: ArrayLike<Right>,
  fn: Binary<Left, Right, Out>,
  options?: AlgorithmOptions & { into?: undefined },
): Out[];
/** The same over two lists, into a list of the caller's. */
export function parallelTransform<Left, Right, Out, Target extends MutableList<Out>>(
  left: ArrayLike<Left>,
  right: ArrayLike<Right>,
  fn: Binary<Left, Right, Out>,
  options: IntoOptions<Target>,
): Target;
export function parallelTransform(...args: unknown[]): unknown {
  return runPlan(planFor(args));
}

/** `parallelTransform` on the workers alone. Items that are not shared are copied at the call. */
export function parallelTransformAsync<Item, Out>(
  items: ArrayLike<Item>,
  fn: Unary<Item, Out>,
  options?: AlgorithmOptions & { into?: undefined },
): Promise<Out[]>;
/** The same into a list of the caller's. */
export function parallelTransformAsync<Item, Out, Target extends MutableList<Out>>(
  items: ArrayLike<Item>,
  fn: Unary<Item, Out>,
  options: IntoOptions<Target>,
): Promise<Target>;
/** The same over two lists. */
export function parallelTransformAsync<Left, Right, Out>(
  left: ArrayLike<Left>,
  right: ArrayLike<Right>,
  fn: Binary<Left, Right, Out>,
  options?: AlgorithmOptions & { into?: undefined },
): Promise<Out[]>;
/** The same over two lists, into a list of the caller's. */
export function parallelTransformAsync<Left, Right, Out, Target extends MutableList<Out>>(
  left: ArrayLike<Left>,
  right: ArrayLike<Right>,
  fn: Binary<Left, Right, Out>,
  options: IntoOptions<Target>,
): Promise<Target>;
export function parallelTransformAsync(...args: unknown[]): Promise<unknown> {
  return runPlanAsync(() => planFor(args));
}
