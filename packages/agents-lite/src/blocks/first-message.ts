/** Lets a block take exactly one message, whichever of its sources' offers succeeds first. */
import { field } from '@concrt/scheduler/internal';
import { recordOf } from '../core/block';
import { BLOCK } from '../core/block-record';
import type { Message, MessageStatus } from '../core/message';
import type { MessageSource, Target } from '../core/protocol';
import { resumeSourcesOf } from '../core/target-block';

export const FIRST_MESSAGE = BLOCK.variant({
  stage: field.word(
    'an offerer moves it from open to claimed, and then to closed, or back if it missed',
  ),
  /** For a choice: the blob of the message. */
  winner: field.link('the winner, before it publishes the index'),
});
const [OPEN, CLAIMED, CLOSED] = [0, 1, 2];

export function takeIfFirst<Value>(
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
