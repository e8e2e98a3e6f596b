import {
  Cargo,
  Handle,
  allocate,
  decode,
  defineRecord,
  describeValue,
  encode,
  field,
  release,
  requireFunction,
  retain,
  type Sharing,
} from '@concrt/scheduler/internal';
import { naturally } from '../sorting/objects';
import type { Comparator } from '../sorting/sorts';
import { SLOT, consumeAll, requireRoom, segmentsField, slotAt } from './slots';

const HEAP = defineRecord({
  /** A binary heap, whose slots change only under the mutex. */
  segments: segmentsField(),
  size: field.word('under the mutex'),
  mutex: field.mutex('a container'),
});

const slotOf = (record: number, index: number): number => slotAt(HEAP.segments, record, index);

type AnyComparator = Comparator<unknown>;

const comparators = new Cargo<AnyComparator | undefined>();

function locked<Result>(queue: Handle, action: (record: number) => Result): Result {
  return HEAP.mutex.with(queue, () => action(queue.record));
}

/** Puts a blob in the last place of a path, and moves the others each one place towards its start. */
function shiftAlong(record: number, path: readonly number[], blob: number): void {
  for (const index of path.toReversed()) blob = SLOT.exchange(slotOf(record, index), blob);
}

/**
 * A queue that gives its largest value first. C++ `concurrent_priority_queue`. Shareable. It holds
 * copies, and the order of equal values is not fixed.
 *
 * A call blocks only behind another thread's, and cancellation does not interrupt that. If the
 * comparator throws, the call throws that and the queue is as it was.
 */
export class ConcurrentPriorityQueue<Value> extends Handle implements Iterable<Value> {
  /** @internal */
  static readonly sharing: Sharing<Handle> = { cargo: comparators };

  /**
   * @param compare as for a sort; it moves as work functions do. The default is `<`
   * @throws TypeError if it is not a function
   */
  constructor(compare?: Comparator<Value>) {
    if (compare !== undefined) requireFunction(compare, "ConcurrentPriorityQueue's comparator");
    super(allocate(HEAP));
    comparators.load(this, compare as AnyComparator | undefined);
  }

  /** A snapshot. C++ `size`. */
  get size(): number {
    return HEAP.size.load(this.record);
  }

  /** A snapshot. C++ `empty`. */
  empty(): boolean {
    return this.size === 0;
  }

  /**
   * C++ `push`.
   * @throws CaptureError if the value cannot be copied
   * @throws TypeError if there is no comparator, and `<` cannot place the value
   */
  push(value: Value): void {
    const compare = comparators.of(this) ?? naturally;
    if (
      compare === naturally &&
      (typeof value === 'object' || value !== value || value === undefined)
    ) {
      throw new TypeError(
        `A ConcurrentPriorityQueue needs a comparator to hold ${describeValue(value)}.`,
      );
    }
    const blob = encode(value, "a ConcurrentPriorityQueue's value");
    try {
      locked(this, (record) => {
        const path = [HEAP.size.get(record)];
        requireRoom(path[0] + 1, 'A ConcurrentPriorityQueue');
        slotOf(record, path[0]);
        // Every comparison comes before any move.
        for (let at = path[0]; at > 0; path.push(at)) {
          at = (at - 1) >> 1;
          if (!(compare(decode(SLOT.get(slotOf(record, at))), value) < 0)) break;
        }
        shiftAlong(record, path, retain(blob));
        HEAP.size.add(record, 1);
      });
    } finally {
      release(blob);
    }
  }

  /** Removes the largest value, or returns undefined if there is none. C++ `try_pop`. */
  tryPop(): Value | undefined {
    const compare = comparators.of(this) ?? naturally;
    return locked(this, (record) => {
      const last = HEAP.size.get(record) - 1;
      if (last < 0) return undefined;
      const valueAt = (index: number) => decode(SLOT.get(slotOf(record, index)));
      const [largest, sinking, top] = [valueAt(0), valueAt(last), SLOT.get(slotOf(record, 0))];
      const path = [0];
      for (let child = 1; child < last; child = 2 * child + 1) {
        let larger = valueAt(child);
        const sibling = child + 1 < last ? valueAt(child + 1) : undefined;
        if (child + 1 < last && compare(larger, sibling) < 0)
          [larger, child] = [sibling, child + 1];
        if (!(compare(sinking, larger) < 0)) break;
        path.push(child);
      }
      const moved = SLOT.exchange(slotOf(record, last), 0);
      if (last > 0) shiftAlong(record, path, moved);
      HEAP.size.store(record, last);
      release(top);
      return largest as Value;
    });
  }

  /** Goes through a snapshot, largest first, and removes nothing. */
  [Symbol.iterator](): IterableIterator<Value> {
    const compare = comparators.of(this) ?? naturally;
    const blobs = locked(this, (record) =>
      Array.from({ length: this.size }, (_, index) => retain(SLOT.get(slotOf(record, index)))),
    );
    return (consumeAll(blobs).sort((left, right) => compare(right, left)) as Value[]).values();
  }
}
