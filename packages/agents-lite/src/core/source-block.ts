import { InvalidLinkTargetError } from '@concrt/scheduler';
import {
  release,
  requireFunction,
  requireInteger,
  requireOptions,
} from '@concrt/scheduler/internal';
import { Block, perBlock, recordOf } from './block';
import { BLOCK } from './block-record';
import { define, nameOf } from './entity';
import { cut, makeLink, takePostponed } from './links';
import { Envelope, type Message, type MessageStatus } from './message';
import { Outbox } from './outbox';
import {
  AFTER_TAKE,
  DEMAND,
  INTAKE,
  LINKING,
  PREPARE,
  UNLINKED,
  type Hooks,
  type MessageSource,
  type Target,
} from './protocol';
import { messagesOf } from './receiving';
import { isStoreFull } from './standby';
import { requireTarget } from './targets';

/** How a source hands out its messages. */
export interface SourceOptions {
  /** The default is no limit. */
  readonly maxTargets?: number;
  /** Keep only the latest message, and give every target and receiver a copy. */
  readonly keepsLatest?: boolean;
}

export const outboxOf = perBlock(
  (source: SourceBlock<unknown>): Outbox =>
    new Outbox(source, {
      offerTo: (target, message) => offer(source, target as Target<unknown>, message),
      afterTake: () => source[AFTER_TAKE](),
      resumeSources: () => resumeSourcesOf(source),
    }),
);

/** Has every source and sender that a target has postponed make its offer again. */
export function resumeSourcesOf(target: Block): void {
  for (const source of takePostponed(target)) outboxOf(source as SourceBlock<unknown>).announce();
}

/** A target that a full store leaves with no place for the message postpones it, until it has one. */
function offer(
  source: SourceBlock<unknown>,
  target: Target<unknown> & Hooks,
  message: Envelope,
): MessageStatus {
  const ring = target[INTAKE]?.();
  if (ring === undefined) return target.propagate(message, source);
  let promise: number;
  try {
    promise = ring.promise();
  } catch (thrown) {
    if (isStoreFull(thrown)) return 'postponed';
    throw thrown;
  }
  try {
    return target.propagate(message, source);
  } finally {
    if (ring.endPromise(promise) && ring.hasRecovered()) resumeSourcesOf(target);
  }
}

/** Finds the place by binary search with no lock held, and tries again if others added meanwhile. */
function insertInOrder<Value>(
  outbox: Outbox,
  message: Envelope,
  goesBefore: (queued: Value) => boolean,
): void {
  const { ring } = outbox;
  for (let isInserted = false; !isInserted;) {
    const [lastId, departed, size] = outbox.locked(() => [outbox.lastId, ring.departed, ring.size]);
    const indexOf = (position: number) => position - ((ring.departed - departed) | 0);
    let [low, high] = [0, size];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const queued = outbox.locked(() => indexOf(middle) >= 0 && ring.peek(indexOf(middle)));
      if (queued && goesBefore(queued.open() as Value)) high = middle;
      else low = middle + 1;
    }
    isInserted = outbox.locked(() => {
      if (outbox.lastId !== lastId) return false;
      outbox.insert(message, Math.max(0, indexOf(low)));
      return true;
    });
  }
  outbox.announce();
}

/**
 * The base of a block that gives out messages. C++ `source_block`. It keeps them in a queue in
 * shared memory, and offers the front one to its targets in link order. Shareable, with a
 * subclass's fields as read-only copies. Nothing here blocks or notices cancellation, except
 * `for await`, which waits as `receiveAsync` does.
 */
export abstract class SourceBlock<Value>
  extends Block
  implements MessageSource<Value>, AsyncIterable<Value>
{
  /** @throws TypeError or RangeError for bad options */
  constructor(options: SourceOptions = {}) {
    super();
    requireOptions(options, ['maxTargets', 'keepsLatest'], "A source's options");
    if (options.maxTargets !== undefined) requireInteger(options.maxTargets, 'maxTargets', 1);
    BLOCK.maxTargets.set(recordOf(this), Math.min(options.maxTargets ?? Infinity, 2 ** 31 - 1));
    BLOCK.keepsLatest.set(recordOf(this), Number(options.keepsLatest === true));
    // So that a ring with no room always has messages, whose taking makes some.
    outboxOf(this).ring.makeRoom();
  }

  /**
   * Offers the target this block's messages, those it already holds included. C++ `link_target`.
   * @returns the target, so that links can be chained
   * @throws InvalidLinkTargetError if it is linked already, or either block has no room for a link
   * @throws CaptureError if a function or a field of either block cannot move between threads
   */
  linkTarget<Linked extends Target<Value>>(target: Linked): Linked {
    requireTarget(target, 'The target');
    const outbox = outboxOf(this);
    define(this);
    const linked = define(target);
    const requireRoom = () => {
      const isLinked = outbox.targets.entryFor(linked) !== 0;
      if (!isLinked && outbox.hasRoomForTarget) return;
      const reason = isLinked
        ? 'is linked to that target already'
        : 'has all the targets that it can have';
      throw new InvalidLinkTargetError(`The ${nameOf(this)} ${reason}. Unlink it first.`);
    };
    outbox.locked(requireRoom);
    (target as Hooks)[PREPARE]?.();
    const link = makeLink(linked);
    try {
      (target as Hooks)[LINKING]?.(this);
      outbox.locked(() => (requireRoom(), outbox.targets.add(link)));
    } finally {
      release(link);
    }
    (this as Hooks)[DEMAND]?.(1);
    outbox.announce();
    return target;
  }

  /** Stops offering to the target, and ends its reservation. A stranger is ignored. C++ `unlink_target`. */
  unlinkTarget(target: Target<Value>): void {
    requireTarget(target, 'The target');
    const outbox = outboxOf(this);
    const linked = recordOf(target);
    const link = outbox.locked(() => {
      // The library's joins always redeem what they reserve, and must find it still theirs.
      if (BLOCK.reserver.get(outbox.record) === linked && !(LINKING in target))
        BLOCK.reserver.set(outbox.record, 0);
      return outbox.targets.remove(linked);
    });
    if (link === 0) return;
    cut(link);
    release(link);
    (target as Hooks)[UNLINKED]?.(this);
    (this as Hooks)[DEMAND]?.(-1);
    outbox.announce();
  }

  /** Unlinks every target. C++ `unlink_targets`. */
  unlinkTargets(): void {
    for (const target of outboxOf(this).targets.blocks())
      this.unlinkTarget(target as Target<Value>);
  }

  /** See `MessageSource`. */
  accept(id: number, target: Block): boolean {
    return outboxOf(this).accept(id, target);
  }

  /** See `MessageSource`. */
  reserve(id: number, target: Block): boolean {
    return outboxOf(this).reserve(id, target);
  }

  /** See `MessageSource`. */
  consume(id: number, target: Block): Value {
    return outboxOf(this).consume(id, target).open() as Value;
  }

  /** See `MessageSource`. */
  release(id: number, target: Block): void {
    outboxOf(this).release(id, target);
  }

  /** Receives one message after another. From a block that keeps its latest, each new one. */
  [Symbol.asyncIterator](): AsyncIterator<Value> {
    return messagesOf(this, outboxOf(this)) as AsyncIterator<Value>;
  }

  /**
   * Adds a copy of a value to the messages that this block holds, and offers it.
   * @param goesBefore says whether it belongs ahead of a queued value, to keep the queue in order
   * @throws CaptureError if the value cannot be copied
   */
  protected publish(value: Value, goesBefore?: (queued: Value) => boolean): void {
    const envelope = Envelope.of(value);
    try {
      this.publishMessage(envelope, goesBefore);
    } finally {
      envelope.drop();
    }
  }

  /** The same for a message that was just accepted, which need not be copied again. */
  protected publishMessage(message: Message<Value>, goesBefore?: (queued: Value) => boolean): void {
    if (!(message instanceof Envelope)) return this.publish(message.payload, goesBefore);
    if (goesBefore === undefined) return outboxOf(this).add(message);
    requireFunction(goesBefore, 'goesBefore');
    insertInOrder(outboxOf(this), message, goesBefore);
  }

  /** How many messages this block holds. A snapshot. */
  protected get heldCount(): number {
    return outboxOf(this).ring.size;
  }

  /** Called after a message has left the queue, on the thread that took it. */
  protected afterTake(): void {}

  /** @internal For its outbox. */
  [AFTER_TAKE](): void {
    this.afterTake();
  }
}
