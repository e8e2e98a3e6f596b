import type { Message, MessageStatus } from '../core/message';
import { PASS_ON, type MessageSource } from '../core/protocol';
import { LatestValue } from './latest-value';

/**
 * Keeps the latest value sent to it. C++ `overwrite_buffer`. Shareable. Every target is offered a
 * copy of each value, in order. Sending never blocks.
 */
export class OverwriteBuffer<Value> extends LatestValue<Value> {
  protected propagateMessage(message: Message<Value>, source: MessageSource<Value>): MessageStatus {
    return this[PASS_ON](message, source);
  }
}
