import { Envelope, type Message, type MessageStatus } from '../core/message';
import { PropagatorBlock } from '../core/propagator-block';
import { EMIT, INTAKE, PREPARE, RETRY, type MessageSource, type Target } from '../core/protocol';
import type { Ring } from '../core/ring';
import { outboxOf } from '../core/source-block';
import {
  enqueue,
  inboxOf,
  prepare,
  restart,
  workFrom,
  type StageOptions,
  type Work,
} from './stage';

/** The options of a `Transformer`. */
export interface TransformerOptions<In, Out> extends StageOptions<In> {
  /** Linked at once. */
  readonly target?: Target<Out>;
}

/**
 * A `Call` whose results go on, in order, to its one target or to `receive`. C++ `transformer`.
 * Shareable. It keeps any number of results until they are taken. A message for which the function
 * throws gives none.
 */
export class Transformer<In, Out> extends PropagatorBlock<In, Out> {
  protected readonly work: Work;

  /** @throws TypeError for bad arguments; CaptureWriteError if a function writes to a copy */
  constructor(body: (value: In) => Out | Promise<Out>, options?: TransformerOptions<In, Out>) {
    const work = workFrom('Transformer', body, options, 'target');
    super({ filter: options?.filter, maxTargets: 1 });
    this.work = work;
    if (options?.target !== undefined) this.linkTarget(options.target);
  }

  /** Not public. */
  [EMIT](result: Out): void {
    const message = Envelope.of(result);
    try {
      outboxOf(this).put(message);
    } finally {
      message.drop();
    }
  }

  /** @internal */
  override [INTAKE](): Ring {
    return inboxOf(this);
  }

  /** @internal */
  [PREPARE](): void {
    prepare(this);
  }

  /** @internal */
  [RETRY](): unknown {
    return restart(this);
  }

  protected propagateMessage(message: Message<In>, source: MessageSource<In>): MessageStatus {
    return enqueue(this, message, source);
  }
}
