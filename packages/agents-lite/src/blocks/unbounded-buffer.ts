import type { Message, MessageStatus } from '../core/message';
import { PropagatorBlock } from '../core/propagator-block';
import { PASS_ON, type FilterOptions, type MessageSource } from '../core/protocol';
import { filterFrom } from '../core/targets';
import { receive, receiveAsync } from '../receive';
import { send } from '../send';

/**
 * A first-in, first-out queue with no limit. C++ `unbounded_buffer`. Shareable. Each message goes
 * to one target or receiver, and one that nobody takes holds up those behind it.
 */
export class UnboundedBuffer<Value> extends PropagatorBlock<Value> {
  /** @throws TypeError for bad options; CaptureWriteError if the filter writes to a copy */
  constructor(options?: FilterOptions<Value>) {
    super({ filter: filterFrom(options) });
  }

  /** `send(this, value)`, which does not block here. C++ `enqueue`. */
  enqueue(value: Value): boolean {
    return send(this, value);
  }

  /** `receive(this)`, which blocks while it is empty. C++ `dequeue`. */
  dequeue(): Value {
    return receive(this);
  }

  /** `receiveAsync(this)`. */
  dequeueAsync(): Promise<Value> {
    return receiveAsync(this);
  }

  protected propagateMessage(message: Message<Value>, source: MessageSource<Value>): MessageStatus {
    return this[PASS_ON](message, source);
  }
}
