/**
 * Whether a function that folded slices can also join their totals. One written for `Array.reduce`,
 * such as `(sum, x) => sum + x * x`, has the type of a merge and is not one. The laws of a merge
 * are tried on copies of real values, since the function may change its arguments.
 */
import { clone, isShared } from '@concrt/scheduler/internal';

type Merge = (left: unknown, right: unknown) => unknown;

/** How much of a value is compared, and how much of all the totals is tried. */
const MOST_LEAVES = 4096;
/** Relative errors that are only rounding. Regrouping must allow for a `Float32Array`. */
const IDENTITY_ROUNDING = 1e-9;
const REGROUPING_ROUNDING = 1e-6;
/** Sums of a few integers below this are exact. */
const EXACT_BELOW = 2 ** 50;

const isObject = (value: unknown): value is object => Object(value) === value;

function partsOf(value: object): Iterable<unknown> {
  if (value instanceof Date) return [value.getTime()];
  if (value instanceof Map || value instanceof Set || Array.isArray(value)) return value;
  if (ArrayBuffer.isView(value) && Symbol.iterator in value) return value as Iterable<unknown>;
  return Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1));
}

/** The first primitives in a value, with each object's number of parts. Functions are all alike. */
function leavesOf(root: unknown, onShared?: () => void): unknown[] {
  const leaves: unknown[] = [];
  const queue = [root];
  for (const value of queue) {
    if (typeof value !== 'object' || value === null) {
      leaves.push(typeof value === 'function' ? 'function' : value);
      continue;
    }
    if (isShared(value)) onShared?.();
    const before = queue.length;
    for (const part of queue.length < MOST_LEAVES ? partsOf(value) : []) {
      if (queue.push(part) >= MOST_LEAVES) break;
    }
    leaves.push(`${queue.length - before} parts`);
  }
  return leaves;
}

/** @param operands values that the two were worked out from, whose size the rounding follows */
function areAlike(
  one: unknown,
  other: unknown,
  rounding: number,
  operands: unknown[] = [],
): boolean {
  if (one === other) return true;
  const [ours, theirs] = [leavesOf(one), leavesOf(other)];
  const numbers = [ours, theirs, ...operands.map((operand) => leavesOf(operand))]
    .flat()
    .filter((leaf): leaf is number => Number.isFinite(leaf));
  const scale = numbers.reduce((most, each) => Math.max(most, Math.abs(each)), 0);
  const slack = scale < EXACT_BELOW && numbers.every(Number.isInteger) ? 0 : scale * rounding;
  const isNear = (a: unknown, b: unknown): boolean =>
    Object.is(a, b) || (typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= slack);
  return ours.length === theirs.length && ours.every((leaf, at) => isNear(leaf, theirs[at]));
}

function copyIfPossible(value: unknown): unknown {
  try {
    return typeof value === 'object' ? clone(value, 'total') : value;
  } catch {
    return value;
  }
}

/** `merge(identity, total)` must be `total`. The first total is never on the right. */
function keepsTotals(merge: Merge, identity: unknown, totals: readonly unknown[]): boolean {
  try {
    for (let at = 1, tried = 0; at < totals.length && tried < MOST_LEAVES; at++) {
      const total = totals[at];
      const merged = merge(copyIfPossible(identity), copyIfPossible(total));
      if (!areAlike(merged, total, IDENTITY_ROUNDING)) return false;
      if (isObject(total)) tried += leavesOf(total).length;
    }
    return true;
  } catch {
    return false;
  }
}

/** Whether a value merged with itself stays as it is. True if that cannot be tried. */
export function isIdentity(merge: Merge, identity: unknown): boolean {
  let isSafe = true;
  leavesOf(identity, () => (isSafe = false));
  try {
    const copy = () => clone(identity, 'identity');
    return !isSafe || areAlike(merge(copy(), copy()), identity, IDENTITY_ROUNDING);
  } catch {
    return true;
  }
}

/** Whether three neighbours give the same in both groupings. True if that cannot be tried. */
function regroups(merge: Merge, three: unknown[]): boolean {
  let isSafe = three.length === 3 && !three.some((each) => typeof each === 'function');
  // A copy of something shared is the thing itself.
  if (leavesOf(three, () => (isSafe = false)).length >= MOST_LEAVES || !isSafe) return true;
  try {
    const copies = () => three.map((each) => (isObject(each) ? clone(each, 'item') : each));
    const [[a, b, c], [x, y, z]] = [copies(), copies()];
    const results = [merge(merge(a, b), c), merge(x, merge(y, z))];
    const hasOverflowed = results.some((each) => typeof each === 'number' && !isFinite(each));
    return hasOverflowed || areAlike(results[0], results[1], REGROUPING_ROUNDING, three);
  } catch {
    return true;
  }
}

/** @param totals what `merge` made of each slice of `items`, starting from `identity` */
export function canJoin(
  merge: Merge,
  identity: unknown,
  totals: readonly unknown[],
  items: ArrayLike<unknown>,
): boolean {
  if (totals.length === 1) return true;
  if (!keepsTotals(merge, identity, totals)) return false;
  // Totals that are objects may be large, and a merge takes items just as well.
  const sample = totals.some(isObject) ? items : totals;
  const telling = totals.findIndex((total) => total !== identity);
  const from = Math.max(0, Math.min(telling, sample.length - 3));
  return regroups(
    merge,
    Array.from({ length: Math.min(3, sample.length) }, (_, at) => sample[from + at]),
  );
}
