import { capture } from '@concrt/scheduler';
import { admit, isShared, requireFunction } from '@concrt/scheduler/internal';
import { awaits } from '../chains/running';
import { ofPairs, visitAsync } from './async-bodies';
import { copyInto, isTyped, requireList, type MutableList } from './lists';
import {
  runPlan,
  runPlanAsync,
  vetOptions,
  type AlgorithmOptions,
  type AsyncBodyOptions,
  type Plan,
} from './options';
import { sweepItems, type Lists } from './sweep';
import { requireNotAsync, type IfPromise, type Returning, type Synchronous } from './synchronous';

/** The options of a transform that fills a list of the caller's: any array, shared or not. */
export interface IntoOptions<Target> extends AlgorithmOptions {
  /** Gets each result at its item's index, and is returned. */
  readonly into: Target;
}

type List = MutableList<unknown>;
type Unary<Item, Out> = (item: Item, index: number) => Out;
type Binary<Left, Right, Out> = (left: Left, right: Right, index: number) => Out;

/** Writing one element must not change another that is yet to be read. */
function requireApart(into: List, input: List | undefined, name: string): void {
  if (!isTyped(into) || !isTyped(input) || into.buffer !== input.buffer) return;
  const isSame =
    into.byteOffset === input.byteOffset && into.BYTES_PER_ELEMENT === input.BYTES_PER_ELEMENT;
  const isApart =
    into.byteOffset >= input.byteOffset + input.byteLength ||
    input.byteOffset >= into.byteOffset + input.length * into.BYTES_PER_ELEMENT;
  if (isSame || isApart) return;
  throw new RangeError(
    `${name}'s \`into\` overlaps its input. Use the input itself, or another array.`,
  );
}

function requireLength(
  list: unknown,
  what: string,
  length: number,
  isExact: boolean,
): asserts list is List {
  requireList(list, what);
  if (list.length === length || (!isExact && (list.length > length || Array.isArray(list)))) return;
  throw new RangeError(
    `${what} has ${list.length} elements, but there are ${length} items. Make them agree.`,
  );
}

/** @param inputs the first is as long as the results */
export function requireTarget(
  into: unknown,
  inputs: readonly (List | undefined)[],
  name: string,
): void {
  if (into === undefined) return;
  requireLength(into, `${name}'s \`into\``, inputs[0]!.length, false);
  for (const input of inputs) requireApart(into, input, name);
}

function parse([items, ...rest]: unknown[], ...moreKeys: string[]) {
  const isBinary = typeof rest[0] === 'object' && typeof rest[1] === 'function';
  const right = (isBinary ? rest.shift() : undefined) as List | undefined;
  const [body, options = {}] = rest as [unknown, (Partial<IntoOptions<List>> & AsyncBodyOptions)?];
  requireList(items, "parallelTransform's items");
  requireFunction(body, "parallelTransform's function");
  vetOptions(options, 'parallelTransform', 'into', ...moreKeys);
  if (isBinary) requireLength(right, "parallelTransform's second list", items.length, true);
  requireTarget(options.into, [items, right], 'parallelTransform');
  return { items, right, body, options };
}

function planFor({
  items,
  right,
  body,
  options,
}: ReturnType<typeof parse>): Plan<List, List | undefined> {
  const { into, partitioner } = options;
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
export function parallelTransform<Item, Out, Keys extends PropertyKey = never>(
  items: ArrayLike<Item>,
  fn: Unary<Item, Out> & Synchronous<Keys>,
  options?: AlgorithmOptions & { into?: undefined },
): Out[];
/**
 * The same into a list of the caller's, which may be the input itself.
 * @throws RangeError if `into` is a typed array that is too short, or overlaps the input in part
 */
export function parallelTransform<
  Item,
  Out,
  Target extends MutableList<Out>,
  Keys extends PropertyKey = never,
>(
  items: ArrayLike<Item>,
  fn: Unary<Item, Out> & Synchronous<Keys>,
  options: IntoOptions<Target>,
): Target;
/**
 * The same over two lists.
 * @throws RangeError if their lengths differ
 */
export function parallelTransform<Left, Right, Out, Keys extends PropertyKey = never>(
  left: ArrayLike<Left>,
  right: ArrayLike<Right>,
  fn: Binary<Left, Right, Out> & Synchronous<Keys>,
  options?: AlgorithmOptions & { into?: undefined },
): Out[];
/** The same over two lists, into a list of the caller's. */
export function parallelTransform<
  Left,
  Right,
  Out,
  Target extends MutableList<Out>,
  Keys extends PropertyKey = never,
>(
  left: ArrayLike<Left>,
  right: ArrayLike<Right>,
  fn: Binary<Left, Right, Out> & Synchronous<Keys>,
  options: IntoOptions<Target>,
): Target;
export function parallelTransform(...args: unknown[]): unknown {
  const transform = parse(args);
  requireNotAsync(transform.body, 'parallelTransform');
  return runPlan(planFor(transform));
}

/**
 * `parallelTransform` on the workers alone. Items that are not shared are copied at the call.
 * The function may be async, as in `parallelForAsync`, and the results are then what it resolves to.
 */
export function parallelTransformAsync<Item, Out, Keys extends PropertyKey = never>(
  items: ArrayLike<Item>,
  fn: Unary<Item, Out> & Returning<Keys>,
  options?: AsyncBodyOptions & { into?: undefined },
): Promise<IfPromise<Keys, Awaited<Out>, Out>[]>;
/** The same into a list of the caller's. */
export function parallelTransformAsync<Item, Out, Target extends MutableList<Out>>(
  items: ArrayLike<Item>,
  fn: Unary<Item, Out | Promise<Out>>,
  options: IntoOptions<Target> & AsyncBodyOptions,
): Promise<Target>;
/** The same over two lists. */
export function parallelTransformAsync<Left, Right, Out, Keys extends PropertyKey = never>(
  left: ArrayLike<Left>,
  right: ArrayLike<Right>,
  fn: Binary<Left, Right, Out> & Returning<Keys>,
  options?: AsyncBodyOptions & { into?: undefined },
): Promise<IfPromise<Keys, Awaited<Out>, Out>[]>;
/** The same over two lists, into a list of the caller's. */
export function parallelTransformAsync<Left, Right, Out, Target extends MutableList<Out>>(
  left: ArrayLike<Left>,
  right: ArrayLike<Right>,
  fn: Binary<Left, Right, Out | Promise<Out>>,
  options: IntoOptions<Target> & AsyncBodyOptions,
): Promise<Target>;
export async function parallelTransformAsync(...args: unknown[]): Promise<unknown> {
  const transform = parse(args, 'concurrency');
  const { items, right, body, options } = transform;
  if (!awaits([body], options)) return runPlanAsync(() => planFor(transform));
  admit(body, 'body', 'async loop');
  const list = right ? Array.from(items, (item, index) => [item, right[index]]) : items;
  const each = right ? ofPairs(body) : body;
  const results = await visitAsync(each, { kind: 'list', items: list }, 'collect', options, true);
  if (options.into) copyInto(options.into, 0, results as unknown[]);
  return options.into ?? results;
}
