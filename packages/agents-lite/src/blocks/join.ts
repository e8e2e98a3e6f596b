/** Joins, and when they gather. `join-parts.ts` says how. */
import { release, requireInteger, requireOptions } from '@concrt/scheduler/internal';
import { locked, recordOf, type Block } from '../core/block';
import { BLOCK } from '../core/block-record';
import type { Envelope, Message, MessageStatus } from '../core/message';
import { PropagatorBlock } from '../core/propagator-block';
import {
  DEMAND,
  GIVE,
  INTAKE,
  LINKING,
  PULL,
  RETRY,
  UNLINKED,
  type MessageSource,
} from '../core/protocol';
import { outboxOf, resumeSourcesOf } from '../core/source-block';
import { isStoreFull, stall, standBySoon } from '../core/standby';
import { requestTurn } from '../core/turns';
import { addSource, requireSources, sourcesOf, type AnySource, type MessageOf } from './gatherer';
import {
  JOIN,
  PARTS,
  emptyParts,
  fillPart,
  forgetIds,
  isComplete,
  takeFromEach,
  type Puller,
} from './join-parts';

/** The options of a `Join`. */
export interface JoinOptions {
  /** Take each message as it comes. Faster, but joins that share sources can then deadlock. */
  readonly greedy?: boolean;
}

function setLinked(join: Join<unknown>, sources: readonly AnySource[], isLinked: boolean): void {
  for (const source of sources) {
    const outbox = outboxOf(source);
    if (outbox.locked(() => outbox.targets.entryFor(recordOf(join)) !== 0) === isLinked) continue;
    if (isLinked) source.linkTarget(join);
    else source.unlinkTarget(join);
  }
}

/** A symbol, so that no member of a subclass can collide with it. */
const GATHER = Symbol('gather');

/**
 * Takes one message from each of its sources, and gives them as a list in link order, again and
 * again. C++ `join` and `multitype_join`. Shareable. It has one target, and declines a direct `send`.
 *
 * Unless it is greedy, it takes messages only all at once, and only while a receiver or a target is
 * waiting for them. Nothing here blocks or notices cancellation.
 */
export class Join<Value, Values extends unknown[] = Value[]> extends PropagatorBlock<
  Value,
  Values
> {
  /** Whether it takes each message as it comes, and not only a full set. */
  readonly isGreedy: boolean;
  private hasFixedSources = false;

  /**
   * Makes a join that `size` sources are then linked to.
   * @throws TypeError or RangeError unless `size` is a whole number from 1 up
   */
  constructor(
    readonly size: number,
    options?: JoinOptions,
  ) {
    requireInteger(size, "A Join's size", 1);
    requireOptions(options, ['greedy'], "A Join's options");
    super({ maxTargets: 1 });
    this.isGreedy = options?.greedy === true;
    JOIN.parts.set(recordOf(this), PARTS.allocate(size));
  }

  /** @internal A join of just these sources. */
  static over(sources: Sources, name: string, greedy: boolean): Join<unknown> {
    requireSources(sources, name);
    const join = new Join(sources.length, { greedy });
    join.hasFixedSources = true;
    for (const source of sources) addSource(join, source, sources.length);
    if (!greedy) return join;
    JOIN.isLinking.store(recordOf(join), 1);
    try {
      setLinked(join, sources, true);
    } catch (error) {
      join[Symbol.dispose]();
      throw error;
    }
    JOIN.isLinking.store(recordOf(join), 0);
    resumeSourcesOf(join);
    return join;
  }

  /** Unlinks it from its sources, as the C++ destructor does. */
  [Symbol.dispose](): void {
    for (const source of sourcesOf(this).blocks()) source.unlinkTarget(this as Join<unknown>);
  }

  /** Not public. */
  [LINKING](source: Block): void {
    addSource(this, source, this.size);
  }

  /** Not public. A source that comes back, or another, takes the last place. */
  [UNLINKED](source: Block): void {
    if (this.hasFixedSources || this.isGreedy) return;
    release(locked(this, () => sourcesOf(this).remove(recordOf(source))));
    forgetIds(this as Join<unknown>);
  }

  /** Not public. */
  [DEMAND](change: 1 | -1): void {
    JOIN.wanted.add(recordOf(this), change);
    if (change > 0 && outboxOf(this).targets.length > 0) standBySoon(this);
    if (!this.isGreedy || isComplete(this as Join<unknown>)) this[GATHER]();
  }

  /** Not public. */
  [PULL](): void {
    JOIN.isPulled.store(recordOf(this), 1);
  }

  /** @internal */
  [GIVE](takesAnything: boolean): Envelope | undefined {
    if (this.isGreedy && (this.heldCount > 0 || !isComplete(this as Join<unknown>)))
      return undefined;
    this[PULL]();
    const puller: Puller = { takesAnything };
    this[GATHER](puller);
    // In a long chain of blocks, the turn may come only after this has returned.
    puller.takesAnything = false;
    if (puller.failure && !puller.given && this.heldCount === 0) throw puller.failure;
    return puller.given;
  }

  /** @internal It keeps no message in a ring. */
  override [INTAKE](): undefined {}

  /** @internal */
  [RETRY](): void {
    this[GATHER]();
  }

  /** @internal */
  private [GATHER](puller?: Puller): void {
    const [join, record] = [this as Join<unknown>, recordOf(this)];
    const gather = (taker: Puller | undefined): void => {
      if (this.isGreedy) return isComplete(join) ? emptyParts(join, taker) : undefined;
      const sources = sourcesOf(this).blocks();
      // The sources of `makeJoin` hold it only while it is wanted, so an unused one can be freed.
      if (this.hasFixedSources) setLinked(join, sources, JOIN.wanted.load(record) > 0);
      const isPulled = JOIN.isPulled.exchange(record, 0) === 1;
      const isAsked = isPulled || outboxOf(this).targets.length > 0;
      if (isAsked && sources.length === this.size && this.heldCount === 0)
        takeFromEach(join, sources, this.hasFixedSources, taker);
    };
    requestTurn(JOIN.gathering, record, () => {
      try {
        gather(puller?.given ? undefined : puller);
      } catch (thrown) {
        if (!isStoreFull(thrown)) throw thrown;
        if (puller) puller.failure = thrown;
        if (outboxOf(this).targets.length > 0) stall(this, thrown);
        else BLOCK.receivers.signalAll(record);
      }
    });
  }

  /** A receiver gathers for itself, so that nothing is taken for one that has just given up. */
  private prompt(): void {
    if (outboxOf(this).targets.length > 0) this[GATHER]();
    else BLOCK.receivers.signalAll(recordOf(this));
  }

  protected override afterTake(): void {
    if (!this.isGreedy || isComplete(this as Join<unknown>)) this.prompt();
  }

  protected propagateMessage(message: Message<Value>, source: MessageSource<Value>): MessageStatus {
    const index = sourcesOf(this)
      .blocks()
      .indexOf(source as AnySource);
    if (index < 0) return 'declined';
    if (this.isGreedy) {
      const status = fillPart(
        this as Join<unknown>,
        index,
        message as Envelope,
        source as AnySource,
      );
      if (status === 'accepted' && isComplete(this as Join<unknown>)) this[GATHER]();
      return status;
    }
    this.prompt();
    // Every change to a source brings a new offer, so there is no need to be remembered.
    return 'declined';
  }
}

type Sources = readonly (Block & AsyncIterable<unknown>)[];

/** The messages of some sources, as a tuple. */
export type MessagesOf<List extends Sources> = {
  -readonly [Index in keyof List]: MessageOf<List[Index]>;
};

/**
 * A non-greedy join of these sources. C++ `make_join`. Joins that share sources cannot deadlock.
 * Does not block.
 * @throws InvalidLinkTargetError if a source is listed twice
 */
export function makeJoin<List extends Sources>(...sources: List): Join<unknown, MessagesOf<List>> {
  return Join.over(sources, 'makeJoin', false) as Join<unknown, MessagesOf<List>>;
}

/**
 * A greedy join of these sources. C++ `make_greedy_join`. It takes messages until it is disposed.
 * Does not block.
 * @throws InvalidLinkTargetError if a source is listed twice, or has no room for a target
 */
export function makeGreedyJoin<List extends Sources>(
  ...sources: List
): Join<unknown, MessagesOf<List>> {
  return Join.over(sources, 'makeGreedyJoin', true) as Join<unknown, MessagesOf<List>>;
}
