import type { Message, MessageStatus } from '../core/message';
import { INTAKE, PREPARE, RETRY, type MessageSource } from '../core/protocol';
import type { Ring } from '../core/ring';
import { TargetBlock } from '../core/target-block';
import {
  enqueue,
  inboxOf,
  prepare,
  restart,
  workFrom,
  type StageOptions,
  type Work,
} from './stage';

/**
 * Runs a function on each message, one at a time and in order, on a worker. C++ `call`. Shareable.
 * Sending never blocks, and nothing cancels the function.
 *
 * The function may be async. Its captures are copied when the block is first used. What it throws
 * becomes an unhandled rejection, and the block goes on with the next message. So does the
 * `WorkerLostError` of a worker that dies in it.
 */
export class Call<Value> extends TargetBlock<Value> {
  protected readonly work: Work;

  /** @throws TypeError for bad arguments; CaptureWriteError if a function writes to a copy */
  constructor(body: (value: Value) => unknown, options?: StageOptions<Value>) {
    const work = workFrom('Call', body, options);
    super({ filter: options?.filter });
    this.work = work;
  }

  /** @internal */
  [INTAKE](): Ring {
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

  protected propagateMessage(message: Message<Value>, source: MessageSource<Value>): MessageStatus {
    return enqueue(this, message, source);
  }
}
