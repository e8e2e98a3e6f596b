import type { Message, MessageStatus } from './message';
import {
  INTAKE,
  PASS_ON,
  type Filter,
  type FilterOptions,
  type MessageSource,
  type Target,
} from './protocol';
import type { Ring } from './ring';
import { SourceBlock, outboxOf, resumeSourcesOf, type SourceOptions } from './source-block';
import { answer, filterFrom } from './targets';

/**
 * The base of a block that both takes and gives out messages. C++ `propagator_block`. It is a
 * `SourceBlock` with the members of a `TargetBlock`, and blocks and throws as they do.
 */
export abstract class PropagatorBlock<In, Out = In> extends SourceBlock<Out> implements Target<In> {
  private readonly messageFilter: Filter<In> | undefined;

  constructor(options?: FilterOptions<In> & SourceOptions) {
    const filter = filterFrom(options, 'maxTargets', 'keepsLatest');
    super({ maxTargets: options?.maxTargets, keepsLatest: options?.keepsLatest });
    this.messageFilter = filter;
  }

  /** See `Target`. */
  propagate(message: Message<In>, source: MessageSource<In>): MessageStatus {
    return answer(this, this.messageFilter, message, () => this.propagateMessage(message, source));
  }

  /** See `TargetBlock`. */
  protected abstract propagateMessage(
    message: Message<In>,
    source: MessageSource<In>,
  ): MessageStatus;

  /** See `TargetBlock`. */
  protected resumeSources(): void {
    resumeSourcesOf(this);
  }

  /** @internal */
  [INTAKE](): Ring | undefined {
    return outboxOf(this).ring;
  }

  /** @internal A buffer's answer to an offer: it takes the message, and offers it unchanged in its turn. */
  protected [PASS_ON](message: Message<In>, source: MessageSource<In>): MessageStatus {
    if (!source.accept(message.id, this)) return 'missed';
    this.publishMessage(message as Message<unknown> as Message<Out>);
    return 'accepted';
  }
}
