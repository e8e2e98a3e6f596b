/**
 * Items are read ahead of the work on them, so a source that refills one array or buffer would give
 * wrong answers. This sees that, at the cost of one comparison for each item of any other source.
 */
import { isShared } from '@concrt/scheduler/internal';

const [MOST_BYTES, MOST_VALUES] = [256, 64];

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

function overlap(one: unknown, other: object): boolean {
  if (!ArrayBuffer.isView(one) || !ArrayBuffer.isView(other)) return one === other;
  return (
    one.buffer === other.buffer &&
    one.byteOffset < other.byteOffset + other.byteLength &&
    other.byteOffset < one.byteOffset + one.byteLength
  );
}

/** No getter runs. */
function membersOf(item: object): Iterable<unknown> {
  if (item instanceof Map || item instanceof Set) return item.values();
  if (item instanceof Date) return [item.getTime()];
  const keys = Array.isArray(item) ? item.keys() : Object.keys(item);
  return (function* () {
    for (const key of keys) yield Object.getOwnPropertyDescriptor(item, key)?.value;
  })();
}

/** The first of the values in an item, breadth first. Other threads may be writing to what is shared. */
function sampleOf(item: object): unknown[] {
  const values: unknown[] = [item];
  const bytes: number[] = [];
  for (const value of values) {
    if (!isObject(value) || isShared(value)) continue;
    if (ArrayBuffer.isView(value)) {
      const length = Math.min(value.byteLength, MOST_BYTES);
      if (length > 0) bytes.push(...new Uint8Array(value.buffer, value.byteOffset, length));
      continue;
    }
    for (const member of values.length < MOST_VALUES ? membersOf(value) : [])
      if (values.push(member) === MOST_VALUES) break;
  }
  return values.concat(bytes);
}

const areSame = (one: unknown[], other: unknown[]): boolean =>
  one.length === other.length && one.every((value, at) => Object.is(value, other[at]));

/** For one run of items, during which only their source may change them. */
export class ReuseWatch {
  private previous: object | undefined = undefined;
  /** Of the previous item, if that was the first or came twice. */
  private sample: unknown[] | undefined = undefined;

  /** Call with each item. Says whether the source has changed its last one to make it. */
  seesRefill(item: unknown): boolean {
    if (!isObject(item)) return false;
    const { previous, sample } = this;
    const isRepeated = overlap(previous, item);
    this.sample = isRepeated || previous === undefined ? sampleOf(item) : undefined;
    this.previous = item;
    return isRepeated && sample !== undefined && !areSame(sample, sampleOf(previous!));
  }
}

export function refuseRefill(): never {
  throw new TypeError(
    'The source changed an item and gave it again, but items are read ahead of the work on them. ' +
      'Give a copy each time, such as [...list], { ...object } or Buffer.from(bytes).',
  );
}

export function listOf(items: Iterable<unknown>): unknown[] {
  const watch = new ReuseWatch();
  return Array.from(items, (item) => (watch.seesRefill(item) ? refuseRefill() : item));
}
