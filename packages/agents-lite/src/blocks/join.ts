/**
 * Joins. Each keeps a record with a link and a word for each source.
 *
 * A greedy join takes each source's message at once, and keeps it in that source's link. Only that
 * source's offers fill the link, and only the thread that fills the last one empties them.
 *
 * A non-greedy join takes nothing until it can have everything, and until someone wants the result:
 * nothing destroys a join that is no longer used, so it must not go on taking messages. It reserves
 * its sources in the order of their records, so of two joins that collide, one always gets through.
 * The words hold the last id that it took from each source.
 */
import {
  Table,
  decode,
  defineRecord,
  field,
  release,
  requireInteger,
  requireOptions,
} from '@concrt/scheduler/internal';
import { locked, recordOf, type Block } from '../core/block';
import { BLOCK } from '../core/block-record';
import type { Envelope, Message, MessageStatus } from '../core/message';
import { PropagatorBlock } from '../core/propagator-block';
import { DEMAND, LINKING, PULL, UNLINKED, type MessageSource } from '../core/protocol';
import { outboxOf } from '../core/source-block';
import { requestTurn } from '../core/turns';
import { addSource, requireSources, sourcesOf, type AnySource, type MessageOf } from './gatherer';

const JOIN = BLOCK.variant({
  parts: field.link('its maker'),
  /** Greedy: how many links are filled. */
  filled: field.word('offerers add, and the one that empties the links subtracts'),
  /** The rest are for a join that is not greedy. */
  isPulled: field.word('a receiver sets it, and whoever has the turn for gathering clears it'),
  gathering: field.word('as turns.ts says'),
  /** How many receivers and targets it has. */
  wanted: field.word('anyone adds'),
});

const PART = defineRecord({ lastId: field.word('whoever has the turn for gathering') });
const PARTS = new Table(
  field.link("its source's offers fill it; the last to fill one empties all"),
  PART,
);

/** The options of a `Join`. */
export interface JoinOptions {
  /** Take each message as it comes. Faster, but joins that share sources can then deadlock. */
  readonly greedy?: boolean;
}

/** Where the join keeps what it knows of a source. */
const partOf = (join: Join<unknown>, index: number): number =>
  PARTS.rowAt(JOIN.parts.get(recordOf(join)), join.size, index);

/** Takes a message from each source, or from none. */
function takeFromEach(join: Join<unknown>, sources: readonly AnySource[]): unknown[] | undefined {
  const offers = sources.map((source, index) => {
    const outbox = outboxOf(source);
    const id = outbox.locked(() => outbox.idFor(join));
    return { outbox, index, id: id === PART.lastId.get(partOf(join, index)) ? 0 : id };
  });
  if (offers.some(({ id }) => id === 0)) return undefined;
  const inOrder = offers.toSorted((one, other) => one.outbox.record - other.outbox.record);
  const refused = inOrder.findIndex(({ outbox, id }) => !outbox.reserve(id, join));
  if (refused >= 0) {
    for (const { outbox, id } of inOrder.slice(0, refused)) outbox.release(id, join);
    return undefined;
  }
  for (const { index, id } of offers) PART.lastId.set(partOf(join, index), id);
  const messages = offers.map(({ outbox, id }) => outbox.consume(id, join));
  return messages.map((message) => message.open());
}

function setLinked(join: Join<unknown>, sources: readonly AnySource[], isLinked: boolean): void {
  for (const source of sources) {
    const outbox = outboxOf(source);
    if (outbox.locked(() => outbox.targets.noteOf(recordOf(join)) !== 0) === isLinked) continue;
    if (isLinked) source.linkTarget(join);
    else source.unlinkTarget(join);
  }
}

/** Symbols, so that no member of a subclass can collide with them. */
const GATHER = Symbol('gather');
const TAKE_GREEDILY = Symbol('take greedily');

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
    if (greedy) setLinked(join, sources, true);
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
    locked(this, () => sourcesOf(this).remove(recordOf(source)));
    for (let index = 0; index < this.size; index++)
      PART.lastId.set(partOf(this as Join<unknown>, index), 0);
  }

  /** Not public. */
  [DEMAND](change: 1 | -1): void {
    JOIN.wanted.add(recordOf(this), change);
    if (!this.isGreedy) this[GATHER]();
  }

  /** Not public. */
  [PULL](): void {
    if (this.isGreedy) return;
    JOIN.isPulled.store(recordOf(this), 1);
    this[GATHER]();
  }

  /** @internal */
  private [TAKE_GREEDILY](index: number, message: Envelope, source: AnySource): MessageStatus {
    const [{ size }, record] = [this, recordOf(this)];
    const parts = JOIN.parts.get(record);
    if (PARTS.link.load(parts + index) !== 0) return 'postponed';
    if (!source.accept(message.id, this)) return 'missed';
    PARTS.link.store(parts + index, message.toBlob());
    if (JOIN.filled.add(record, 1) + 1 < size) return 'accepted';
    this.publish(
      Array.from({ length: size }, (_, part) => decode(PARTS.link.get(parts + part))) as Values,
    );
    JOIN.filled.add(record, -size);
    for (let part = 0; part < size; part++) release(PARTS.link.exchange(parts + part, 0));
    this.resumeSources();
    return 'accepted';
  }

  /** @internal */
  private [GATHER](): void {
    const [join, record] = [this as Join<unknown>, recordOf(this)];
    requestTurn(JOIN.gathering, record, () => {
      const sources = sourcesOf(this).blocks();
      // The sources of `makeJoin` hold it only while it is wanted, so an unused one can be freed.
      if (this.hasFixedSources) setLinked(join, sources, JOIN.wanted.load(record) > 0);
      const isPulled = JOIN.isPulled.exchange(record, 0) === 1;
      const isAsked = isPulled || outboxOf(this).targets.length > 0;
      if (!isAsked || sources.length !== this.size || this.heldCount > 0) return;
      const values = takeFromEach(join, sources);
      if (values) this.publish(values as Values);
    });
  }

  /** A receiver gathers for itself, so that nothing is taken for one that has just given up. */
  private prompt(): void {
    if (outboxOf(this).targets.length > 0) this[GATHER]();
    else BLOCK.receivers.signalAll(recordOf(this));
  }

  protected override afterTake(): void {
    if (!this.isGreedy) this.prompt();
  }

  protected propagateMessage(message: Message<Value>, source: MessageSource<Value>): MessageStatus {
    const index = sourcesOf(this)
      .blocks()
      .indexOf(source as AnySource);
    if (index < 0) return 'declined';
    if (this.isGreedy) return this[TAKE_GREEDILY](index, message as Envelope, source as AnySource);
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
