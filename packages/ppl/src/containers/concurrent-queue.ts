import {
  Handle,
  allocate,
  consume,
  defineRecord,
  encode,
  field,
  release,
  retain,
} from '@concrt/scheduler/internal';
import { allocateAround, consumeAll } from './slots';

/**
 * A linked list with a lock at each end, so that a producer and a consumer never meet. The first
 * cell is a spent one.
 */
const QUEUE = defineRecord({
  head: field.link("under the head's lock"),
  headLock: field.spinLock(),
  /** Not a link: the chain from the head keeps the last cell alive. */
  tail: field.onNewLine(field.word("under the tail's lock")),
  tailLock: field.spinLock(),
});

const CELL = defineRecord({
  value: field.link("its maker; the head's side takes it"),
  next: field.link("the tail's side"),
});

/**
 * A first-in, first-out queue for any number of threads. C++ `concurrent_queue`. Shareable. It
 * holds copies. Nothing here blocks or notices cancellation.
 */
export class ConcurrentQueue<Value> extends Handle implements Iterable<Value> {
  /** Starts with copies of these. Throws `CaptureError` if one cannot be copied. */
  constructor(values: Iterable<Value> = []) {
    super(allocate(QUEUE));
    const spent = allocate(CELL);
    QUEUE.head.set(this.record, spent);
    QUEUE.tail.set(this.record, spent);
    for (const value of values) this.push(value);
  }

  /**
   * C++ `push`.
   * @throws CaptureError if the value cannot be copied
   */
  push(value: Value): void {
    const blob = encode(value, "a ConcurrentQueue's value");
    const cell = allocateAround(CELL, CELL.value, blob);
    const { record } = this;
    QUEUE.tailLock.with(record, () => {
      const last = QUEUE.tail.get(record);
      QUEUE.tail.set(record, cell);
      CELL.next.store(last, cell);
    });
  }

  /** Removes the oldest value, or returns undefined if there is none. C++ `try_pop`. */
  tryPop(): Value | undefined {
    const { record } = this;
    const blob = QUEUE.headLock.with(record, () => {
      const spent = QUEUE.head.get(record);
      const first = CELL.next.load(spent);
      if (first === 0) return 0;
      CELL.next.set(spent, 0);
      QUEUE.head.set(record, first);
      release(spent);
      return CELL.value.exchange(first, 0);
    });
    return consume(blob) as Value | undefined;
  }

  /** A snapshot. C++ `empty`. */
  empty(): boolean {
    const { record } = this;
    return QUEUE.headLock.with(record, () => CELL.next.load(QUEUE.head.get(record)) === 0);
  }

  /** Goes through a snapshot, oldest first, and removes nothing. */
  [Symbol.iterator](): IterableIterator<Value> {
    const { record } = this;
    const blobs: number[] = [];
    QUEUE.headLock.with(record, () => {
      const last = QUEUE.tail.load(record);
      for (
        let cell = QUEUE.head.get(record);
        cell !== last && (cell = CELL.next.load(cell)) !== 0;
      ) {
        blobs.push(retain(CELL.value.get(cell)));
      }
    });
    return (consumeAll(blobs) as Value[]).values();
  }
}
