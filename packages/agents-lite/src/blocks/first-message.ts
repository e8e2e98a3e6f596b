/** Lets a block take exactly one message, whichever of its sources' offers succeeds first. */
import { words } from '@concrt/scheduler/internal';
import { recordOf } from '../core/block';
import { OWN_WORDS } from '../core/layout';
import type { Message, MessageStatus } from '../core/message';
import type { MessageSource, Target } from '../core/protocol';
import { resumeSourcesOf } from '../core/target-block';

/** An offerer moves it from open to claimed, and then to closed, or back if it missed. */
const STAGE = OWN_WORDS;
const [OPEN, CLAIMED, CLOSED] = [0, 1, 2];

export function takeIfFirst<Value>(
  target: Target<Value>,
  message: Message<Value>,
  source: MessageSource<Value>,
  keep: () => void,
): MessageStatus {
  const stage = recordOf(target) + STAGE;
  const before = Atomics.compareExchange(words, stage, OPEN, CLAIMED);
  if (before !== OPEN) return before === CLAIMED ? 'postponed' : 'declined';
  const isTaken = source.accept(message.id, target);
  Atomics.store(words, stage, isTaken ? CLOSED : OPEN);
  if (isTaken) keep();
  resumeSourcesOf(target);
  return isTaken ? 'accepted' : 'missed';
}
