import { field, requireInteger } from '@concrt/scheduler/internal';
import { recordOf } from '../core/block';
import { BLOCK } from '../core/block-record';
import type { Message, MessageStatus } from '../core/message';
import { PropagatorBlock } from '../core/propagator-block';
import { PASS_ON, POSTPONES_ALL, type FilterOptions, type MessageSource } from '../core/protocol';
import { filterFrom } from '../core/targets';

const BOUNDED = BLOCK.variant({
  /** Messages inside or on their way in. */
  admitted: field.word('an offerer counts one in, and a taker counts it out'),
});

/**
 * A first-in, first-out queue with a limit, which makes a fast producer wait for a slow consumer.
 * It is the `bounded_buffer` of the C++ samples. Shareable. While it is full, `send` blocks
 * cooperatively, `asend` returns false, and linked sources keep their messages.
 */
export class BoundedBuffer<Value> extends PropagatorBlock<Value> {
  /** @throws TypeError or RangeError unless `capacity` is a whole number from 1 up */
  constructor(
    readonly capacity: number,
    options?: FilterOptions<Value>,
  ) {
    requireInteger(capacity, "BoundedBuffer's capacity", 1);
    super({ filter: filterFrom(options) });
  }

  protected propagateMessage(message: Message<Value>, source: MessageSource<Value>): MessageStatus {
    const record = recordOf(this);
    let count: number;
    do {
      count = BOUNDED.admitted.load(record);
      if (count >= this.capacity) return 'postponed';
    } while (BOUNDED.admitted.compareExchange(record, count, count + 1) !== count);
    let status: MessageStatus = 'missed';
    try {
      return (status = this[PASS_ON](message, source));
    } finally {
      if (status === 'missed') this.afterTake();
    }
  }

  /** @internal A subclass may have reasons of its own. */
  [POSTPONES_ALL](): boolean {
    return this.propagateMessage === BoundedBuffer.prototype.propagateMessage;
  }

  protected override afterTake(): void {
    BOUNDED.admitted.add(recordOf(this), -1);
    this.resumeSources();
  }
}
