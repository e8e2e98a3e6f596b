import { Block } from './block';
import type { Message, MessageStatus } from './message';
import type { Filter, FilterOptions, MessageSource, Target } from './protocol';
import { resumeSourcesOf } from './source-block';
import { answer, filterFrom } from './targets';

/**
 * The base of a block that takes messages. C++ `target_block`. Shareable, with a subclass's fields
 * as read-only copies: keep what changes in a `SharedCell`, a container or a shared array. Nothing
 * here blocks or notices cancellation.
 */
export abstract class TargetBlock<Value> extends Block implements Target<Value> {
  private readonly messageFilter: Filter<Value> | undefined;

  /** @throws TypeError for bad options; CaptureWriteError if the filter writes to a copy */
  constructor(options?: FilterOptions<Value>) {
    super();
    this.messageFilter = filterFrom(options);
  }

  /** See `Target`. */
  propagate(message: Message<Value>, source: MessageSource<Value>): MessageStatus {
    return answer(this, this.messageFilter, message, () => this.propagateMessage(message, source));
  }

  /**
   * Answers an offer that has passed the filter. C++ `propagate_message`. It runs on the thread
   * that is offering, perhaps on several at once, and should not block. To take the message, call
   * `source.accept(message.id, this)`, and return `'missed'` if that says no.
   */
  protected abstract propagateMessage(
    message: Message<Value>,
    source: MessageSource<Value>,
  ): MessageStatus;

  /** Has every source and sender that this block has postponed make its offer again. */
  protected resumeSources(): void {
    resumeSourcesOf(this);
  }
}
