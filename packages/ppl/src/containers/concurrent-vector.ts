import {
  Handle,
  allocate,
  consume,
  defineRecord,
  encode,
  field,
  release,
  requireInteger,
  retain,
} from '@concrt/scheduler/internal';
import { SLOT, requireRoom, segmentsField, slotAt } from './slots';

const STRIPES = 32;
const VECTOR = defineRecord({
  segments: segmentsField(),
  /** Slots that have been handed out. */
  size: field.word('growers raise it by compare-and-swap, and then fill theirs'),
  /** Each guards every so-manyth slot. */
  locks: field.spinLock(STRIPES),
});
const LABEL = "a ConcurrentVector's value";

/**
 * A list that any thread can append to and read. C++ `concurrent_vector`. Shareable. It holds
 * copies: storing a value that cannot be copied throws `CaptureError`, and changing one that was
 * read does not change the vector. Nothing here blocks or notices cancellation.
 */
export class ConcurrentVector<Value> extends Handle implements Iterable<Value> {
  /** Starts with copies of these. Throws `CaptureError` if one cannot be copied. */
  constructor(values: Iterable<Value> = []) {
    super(allocate(VECTOR));
    for (const value of values) this.pushBack(value);
  }

  /** Counts every append that has returned, and perhaps some under way. C++ `size`. */
  get size(): number {
    return VECTOR.size.load(this.record);
  }

  /** C++ `empty`. */
  empty(): boolean {
    return this.size === 0;
  }

  /** Appends a value, and returns its index. C++ `push_back`. */
  pushBack(value: Value): number {
    return grow(this, 1, 0, value);
  }

  /**
   * Appends `count` copies of a value together, and returns the first one's index. C++ `grow_by`.
   * @throws RangeError if `count` is not a whole number from 0 up
   */
  growBy(count: number, value?: Value): number {
    requireInteger(count, 'The count', 0);
    return grow(this, count, 0, value);
  }

  /**
   * Appends copies of a value until there are `size` elements. C++ `grow_to_at_least`.
   * @returns the index of the first new element, or `size` if there is none
   * @throws RangeError if `size` is not a whole number from 0 up
   */
  growToAtLeast(size: number, value?: Value): number {
    requireInteger(size, 'The size', 0);
    return Math.min(size, grow(this, 0, size, value));
  }

  /**
   * A copy of an element. C++ `at`.
   * @throws RangeError if there is none at that index
   */
  at(index: number): Value {
    const slot = filledSlot(this, index);
    return consume(locked(this, index, () => retain(SLOT.get(slot)))) as Value;
  }

  /**
   * Replaces an element. C++ assignment through `at`.
   * @throws RangeError if there is none at that index
   */
  set(index: number, value: Value): void {
    const slot = filledSlot(this, index);
    const blob = encode(value, LABEL);
    release(locked(this, index, () => SLOT.exchange(slot, blob)));
  }

  /** Goes through the elements that there are when it begins. */
  *[Symbol.iterator](): IterableIterator<Value> {
    for (let index = 0, { size } = this; index < size; index++) yield this.at(index);
  }
}

function locked({ record }: Handle, index: number, action: () => number): number {
  return VECTOR.locks.with(record + (index % STRIPES), action);
}

/** An element that is still being appended is a few instructions away, so this spins for it. */
function filledSlot({ record, size }: ConcurrentVector<unknown>, index: number): number {
  requireInteger(index, 'The index', 0);
  if (index >= size)
    throw new RangeError(`The index is ${index}, but the vector's size is ${size}.`);
  const slot = slotAt(VECTOR.segments, record, index);
  while (SLOT.load(slot) === 0);
  return slot;
}

/** Everything that can fail comes before the slots are claimed, so none is left empty. */
function grow(vector: Handle, count: number, atLeast: number, value: unknown): number {
  const blob = encode(value, LABEL);
  const { record } = vector;
  try {
    for (;;) {
      const first = VECTOR.size.load(record);
      const end = Math.max(first + count, atLeast);
      requireRoom(end, 'A ConcurrentVector');
      for (let index = end - 1; index >= first; index = (index >> 1) - 1)
        slotAt(VECTOR.segments, record, index);
      slotAt(VECTOR.segments, record, first);
      if (VECTOR.size.compareExchange(record, first, end) !== first) continue;
      for (let index = first; index < end; index++)
        SLOT.store(slotAt(VECTOR.segments, record, index), retain(blob));
      return first;
    }
  } finally {
    release(blob);
  }
}
