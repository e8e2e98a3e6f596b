import type { Message, MessageStatus } from '../core/message';
import type { MessageSource } from '../core/protocol';
import { ONLY_MESSAGE } from '../core/receiving';
import { takeIfFirst } from './first-message';
import { LatestValue } from './latest-value';

/**
 * Keeps the first value sent to it, and declines the rest. C++ `single_assignment`. Shareable.
 * Every target is offered a copy.
 */
export class SingleAssignment<Value> extends LatestValue<Value> {
  /** @internal */
  get [ONLY_MESSAGE](): true {
    return true;
  }

  protected propagateMessage(message: Message<Value>, source: MessageSource<Value>): MessageStatus {
    return takeIfFirst(this, message, source, () => this.publishMessage(message));
  }
}
