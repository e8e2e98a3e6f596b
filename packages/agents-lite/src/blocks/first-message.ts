/** Lets a block take exactly one message, whichever of its sources' offers succeeds first. */
import { field } from '@concrt/scheduler/internal';
import { Block, recordOf } from '../core/block';
import { BLOCK } from '../core/block-record';
import type { Message, MessageStatus } from '../core/message';
import type { MessageSource, Target } from '../core/protocol';
import { outboxOf, resumeSourcesOf, type SourceBlock } from '../core/source-block';

export const FIRST_MESSAGE = BLOCK.variant({
  stage: field.word(
    'an offerer moves it from open to claimed, and then to closed, or back if it missed',
  ),
  /** For a choice: the message, as a blob or else a number. */
  winner: field.link('the winner, before it publishes the index'),
  winningNumber: field.float('the winner, before it publishes the index'),
});
const [OPEN, CLAIMED, CLOSED] = [0, 1, 2];

function claim<Value>(
  target: Target<Value>,
  message: Message<Value>,
  source: MessageSource<Value>,
  keep: () => void,
): MessageStatus {
  const record = recordOf(target);
  const before = FIRST_MESSAGE.stage.compareExchange(record, OPEN, CLAIMED);
  if (before !== OPEN) return before === CLAIMED ? 'postponed' : 'declined';
  const isTaken = source.accept(message.id, target);
  FIRST_MESSAGE.stage.store(record, isTaken ? CLOSED : OPEN);
  if (isTaken) keep();
  resumeSourcesOf(target);
  return isTaken ? 'accepted' : 'missed';
}

/** @param keep publishes one message, which has a place by then */
export function takeIfFirst<Value>(
  target: Target<Value> & SourceBlock<unknown>,
  message: Message<Value>,
  source: MessageSource<Value>,
  keep: () => void,
): MessageStatus {
  // A linked source has been promised a place, and a sender has not.
  if (source instanceof Block) return claim(target, message, source, keep);
  const { ring } = outboxOf(target);
  const promise = ring.promise();
  try {
    return claim(target, message, source, keep);
  } finally {
    if (ring.endPromise(promise) && ring.hasRecovered()) resumeSourcesOf(target);
  }
}
