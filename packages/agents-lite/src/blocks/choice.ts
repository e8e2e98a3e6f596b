import { decode, keepingAlive, retain } from '@concrt/scheduler/internal';
import { recordOf, type Block } from '../core/block';
import { STATE } from '../core/entity';
import type { Envelope, Message, MessageStatus } from '../core/message';
import { PropagatorBlock } from '../core/propagator-block';
import type { MessageSource } from '../core/protocol';
import { ONLY_MESSAGE } from '../core/receiving';
import { isStoreFull } from '../core/standby';
import { receive, receiveAsync } from '../receive';
import { FIRST_MESSAGE, takeIfFirst } from './first-message';
import { addSource, requireSources, sourcesOf, type AnySource, type MessageOf } from './gatherer';

/**
 * Takes one message from whichever of its sources has one first, and gives that source's index.
 * C++ `choice`. Shareable. Get one from `makeChoice`. The other sources keep their messages.
 */
export class Choice<Value> extends PropagatorBlock<unknown, number> {
  /** @internal */
  get [ONLY_MESSAGE](): true {
    return true;
  }

  constructor() {
    super({ maxTargets: 1, keepsLatest: true });
  }

  /** Whether a source has won. C++ `has_value`. Does not block or throw. */
  hasValue(): boolean {
    return this.heldCount > 0;
  }

  /** The winner's index. C++ `index`. Blocks, throws and is canceled as `receive` is. */
  index(): number {
    return receive(this);
  }

  /** A copy of the winning message. C++ `value`. Blocks, throws and is canceled as `receive` is. */
  value(): Value {
    receive(this);
    return keepingAlive(this[STATE], () => {
      const blob = FIRST_MESSAGE.winner.get(recordOf(this));
      return (blob === 0 ? FIRST_MESSAGE.winningNumber.get(recordOf(this)) : decode(blob)) as Value;
    });
  }

  /** `index` as a promise. */
  indexAsync(): Promise<number> {
    return receiveAsync(this);
  }

  /** `value` as a promise. */
  async valueAsync(): Promise<Value> {
    await receiveAsync(this);
    return this.value();
  }

  /** Gives up on a choice that has no winner, so that it takes no later message. Does not block. */
  [Symbol.dispose](): void {
    for (const source of sourcesOf(this).blocks()) source.unlinkTarget(this);
  }

  protected propagateMessage(
    message: Message<unknown>,
    source: MessageSource<unknown>,
  ): MessageStatus {
    const index = sourcesOf(this)
      .blocks()
      .indexOf(source as AnySource);
    if (index < 0) return 'declined';
    return takeIfFirst(this, message, source, () => {
      FIRST_MESSAGE.winner.set(recordOf(this), retain((message as Envelope).heldBlob()));
      FIRST_MESSAGE.winningNumber.set(recordOf(this), (message as Envelope).number);
      this[Symbol.dispose]();
      this.publish(index);
    });
  }
}

/**
 * A choice among sources. C++ `make_choice`. If several hold a message already, the first listed
 * wins. Does not block.
 * @throws InvalidLinkTargetError if a source is listed twice, or has no room for a target
 */
export function makeChoice<Sources extends readonly (Block & AsyncIterable<unknown>)[]>(
  ...sources: Sources
): Choice<MessageOf<Sources[number]>> {
  requireSources(sources, 'makeChoice');
  const choice = new Choice<MessageOf<Sources[number]>>();
  for (const source of sources) addSource(choice, source, sources.length);
  try {
    for (const source of sources as AnySource[]) if (!choice.hasValue()) source.linkTarget(choice);
  } catch (error) {
    choice[Symbol.dispose]();
    // A message that it has taken already must not be lost with it.
    if (!choice.hasValue() || !isStoreFull(error)) throw error;
  }
  // A source may have won on another thread while the later ones were being linked.
  if (choice.hasValue()) choice[Symbol.dispose]();
  return choice;
}
