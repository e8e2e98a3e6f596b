/**
 * How a join takes its messages. It keeps a record with a link and a word for each source.
 *
 * A greedy join takes each source's message at once, and keeps it in that source's link. Only that
 * source's offers fill the link, and whoever has the turn for gathering empties them all.
 *
 * A non-greedy join takes nothing until it can have everything, and until someone wants the result:
 * nothing destroys a join that is no longer used, so it must not go on taking messages. It reserves
 * its sources in the order of their records, so of two joins that collide, one always gets through.
 * The words hold the last id that it took from each source.
 *
 * Either kind stores a tuple before it lets go of the parts, so a full store only holds them up.
 */
import { Table, defineRecord, field, release, retain } from '@concrt/scheduler/internal';
import { recordOf } from '../core/block';
import { BLOCK } from '../core/block-record';
import { Envelope, type MessageStatus } from '../core/message';
import type { Outbox } from '../core/outbox';
import type { Target } from '../core/protocol';
import { outboxOf, resumeSourcesOf } from '../core/source-block';
import { isStoreFull } from '../core/standby';
import type { AnySource } from './gatherer';

export const JOIN = BLOCK.variant({
  parts: field.link('its maker'),
  /** Greedy: how many links are filled. */
  filled: field.word('offerers add, and the one that empties the links subtracts'),
  isPulled: field.word('a receiver sets it, and whoever has the turn for gathering clears it'),
  gathering: field.word('as turns.ts says'),
  /** How many receivers and targets it has. */
  wanted: field.word('anyone adds'),
  /** 1 while `makeGreedyJoin` is linking it. That may fail, so it takes nothing yet. */
  isLinking: field.word('its maker'),
});

const PART = defineRecord({
  lastId: field.word('whoever has the turn for gathering'),
  /** Greedy: 1 while it has a message, which is `number` if the link is 0. */
  isFilled: field.word("its source's offers set it; whoever has the turn for gathering clears it"),
  number: field.float("its source's offers"),
});
export const PARTS = new Table(
  field.link("its source's offers fill it; whoever has the turn for gathering empties it"),
  PART,
);

type AnyJoin = AnySource & Target<unknown> & { readonly size: number };

/** A receiver that is gathering for itself, on this thread. */
export interface Puller {
  /** While true, it may be given a tuple that cannot be stored. */
  takesAnything: boolean;
  given?: Envelope;
  failure?: unknown;
}

/** Where the join keeps what it knows of a source. */
const partOf = (join: AnyJoin, index: number): number =>
  PARTS.rowAt(JOIN.parts.get(recordOf(join)), join.size, index);

/**
 * Makes a tuple of some messages, which it lets go of, and has `commit` pass it on.
 * @param commit takes the messages from where they are. Those that cannot be read are dropped
 */
function assemble(
  join: AnyJoin,
  parts: readonly Envelope[],
  puller: Puller | undefined,
  commit: (passOn: () => void) => void,
): void {
  let tuple: Envelope | undefined;
  try {
    const values = parts.map((part) => part.payload);
    try {
      tuple = Envelope.of(values);
    } catch (thrown) {
      if (!isStoreFull(thrown) || !puller?.takesAnything || outboxOf(join).ring.size > 0)
        throw thrown;
      return commit(() => (puller.given = Envelope.opened(values)));
    }
  } catch (thrown) {
    if (!isStoreFull(thrown)) commit(() => {});
    throw thrown;
  } finally {
    for (const part of parts) part.drop();
  }
  try {
    commit(() => outboxOf(join).add(tuple));
  } finally {
    tuple.drop();
  }
}

/**
 * Takes a message from each source, or from none.
 * @param needsNoLink as for `idFor`
 */
export function takeFromEach(
  join: AnyJoin,
  sources: readonly AnySource[],
  needsNoLink: boolean,
  puller: Puller | undefined,
): void {
  const offers: { outbox: Outbox; part: number; message: Envelope }[] = [];
  for (const [index, source] of sources.entries()) {
    const [outbox, part] = [outboxOf(source), partOf(join, index)];
    const message = outbox.locked(() => {
      const id = outbox.idFor(join, needsNoLink);
      return id !== 0 && id !== PART.lastId.get(part) && outbox.ring.peek(0);
    });
    if (!message) return offers.forEach((offer) => offer.message.drop());
    offers.push({ outbox, part, message });
  }
  const parts = offers.map(({ message }) => message);
  assemble(join, parts, puller, (passOn) => {
    const inOrder = offers.toSorted((one, other) => one.outbox.record - other.outbox.record);
    const refused = inOrder.findIndex(
      ({ outbox, message }) => !outbox.reserve(message.id, join, needsNoLink),
    );
    if (refused >= 0) {
      for (const { outbox, message } of inOrder.slice(0, refused)) outbox.release(message.id, join);
      return;
    }
    for (const { part, message } of offers) PART.lastId.set(part, message.id);
    for (const { outbox, message } of offers) outbox.consume(message.id, join).drop();
    passOn();
  });
}

export const isComplete = (join: AnyJoin): boolean =>
  JOIN.filled.load(recordOf(join)) === join.size;

/** Passes on the messages of a greedy join that has one from each source. */
export function emptyParts(join: AnyJoin, puller: Puller | undefined): void {
  const [{ size }, links] = [join, JOIN.parts.get(recordOf(join))];
  const hold = (_: unknown, index: number) =>
    new Envelope(0, retain(PARTS.link.load(links + index)), PART.number.get(partOf(join, index)));
  assemble(join, Array.from({ length: size }, hold), puller, (passOn) => {
    passOn();
    JOIN.filled.add(recordOf(join), -size);
    for (let index = 0; index < size; index++) {
      release(PARTS.link.exchange(links + index, 0));
      PART.isFilled.store(partOf(join, index), 0);
    }
    resumeSourcesOf(join);
  });
}

/** A greedy join's answer to an offer. */
export function fillPart(
  join: AnyJoin,
  index: number,
  message: Envelope,
  source: AnySource,
): MessageStatus {
  const [record, part] = [recordOf(join), partOf(join, index)];
  if (PART.isFilled.load(part) === 1 || JOIN.isLinking.load(record) === 1) return 'postponed';
  if (!source.accept(message.id, join)) return 'missed';
  PARTS.link.store(JOIN.parts.get(record) + index, retain(message.heldBlob()));
  PART.number.set(part, message.number);
  PART.isFilled.store(part, 1);
  JOIN.filled.add(record, 1);
  return 'accepted';
}

/** For when the sources have changed places. */
export function forgetIds(join: AnyJoin): void {
  for (let index = 0; index < join.size; index++) PART.lastId.set(partOf(join, index), 0);
}
