import type { Message, MessageStatus } from '../core/message';
import { PropagatorBlock } from '../core/propagator-block';
import type { MessageSource, Target } from '../core/protocol';
import { EMIT, enqueue, workFrom, type StageOptions, type Work } from './stage';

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
    this.publish(result);
  }

  protected propagateMessage(message: Message<In>, source: MessageSource<In>): MessageStatus {
    return enqueue(this, message, source);
  }
}
