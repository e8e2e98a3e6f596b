import { BadTargetError } from '@concrt/scheduler';
import { recordOf } from './core/block';
import { BLOCK } from './core/block-record';
import { Envelope, type MessageStatus } from './core/message';
import { eventLoopTurn } from './core/pacing';
import { POSTPONES_ALL, type Hooks, type MessageSource, type Target } from './core/protocol';
import { requireTarget } from './core/targets';

function refuse(): never {
  throw new BadTargetError('A message from send cannot be reserved. Accept it, or postpone it.');
}

/** The source of a message that comes from no block. */
const SENDER: MessageSource<never> = {
  accept: () => true,
  reserve: () => false,
  consume: refuse,
  release: refuse,
};

/** One message on its way to one target. */
class Sending<Value> {
  private readonly message: Envelope<Value>;
  private status: MessageStatus = 'postponed';

  constructor(
    private readonly target: Target<Value>,
    value: Value,
  ) {
    requireTarget(target, 'The target');
    this.message = Envelope.of(value);
  }

  get isAccepted(): boolean {
    return this.status === 'accepted';
  }

  /** Offers the message, and says whether the target has made up its mind. */
  offer(): boolean {
    if (this.status === 'postponed') this.status = this.target.propagate(this.message, SENDER);
    return this.status !== 'postponed';
  }

  wait(): void {
    BLOCK.senders.wait(recordOf(this.target), () => this.offer(), Infinity);
  }

  waitAsync(): Promise<unknown> {
    const isDry = (this.target as Hooks)[POSTPONES_ALL]?.() === true;
    return BLOCK.senders.waitAsync(
      recordOf(this.target),
      () => this.offer(),
      Infinity,
      () => isDry,
    );
  }

  end(): void {
    this.message.drop();
  }
}

/**
 * Gives a block a copy of a value, and says whether it was accepted. C++ `send`. Shared arrays and
 * the library's objects in the value are not copied.
 *
 * Blocks cooperatively only while the target postpones it, as a full `BoundedBuffer` does. A task
 * that is canceled meanwhile is unwound, and sends nothing.
 * @throws CaptureError if the value cannot be copied; whatever the target's filter throws
 * @throws DeadlockError if there could never be room
 */
export function send<Value>(target: Target<Value>, value: NoInfer<Value>): boolean {
  const sending = new Sending(target, value);
  try {
    if (!sending.offer()) sending.wait();
    return sending.isAccepted;
  } finally {
    sending.end();
  }
}

/** `send` as a promise, which leaves the event loop free and keeps the process alive. */
export async function sendAsync<Value>(
  target: Target<Value>,
  value: NoInfer<Value>,
): Promise<boolean> {
  const sending = new Sending(target, value);
  try {
    if (!sending.offer()) await sending.waitAsync();
  } finally {
    sending.end();
  }
  const turn = eventLoopTurn();
  if (turn) await turn;
  return sending.isAccepted;
}

/**
 * Like `send`, but never blocks. C++ `asend`. If the target has no room, it returns false and the
 * message is not sent.
 */
export function asend<Value>(target: Target<Value>, value: NoInfer<Value>): boolean {
  const sending = new Sending(target, value);
  try {
    sending.offer();
    return sending.isAccepted;
  } finally {
    sending.end();
  }
}
