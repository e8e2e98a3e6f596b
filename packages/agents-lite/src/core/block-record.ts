import { defineRecord, field } from '@concrt/scheduler/internal';
import { ENTITY_FIELDS } from './entity';

const UNDER_LOCK = "under the block's lock";

/** Where a ring of messages stands. */
export const RING = defineRecord({
  /** Only ever goes up, so it also counts the messages that have left. */
  first: field.word(UNDER_LOCK),
  size: field.word(UNDER_LOCK),
  capacity: field.word(UNDER_LOCK),
});

/** The record of a message block. Each kind of block that needs more has a variant. */
export const BLOCK = defineRecord(
  {
    ...ENTITY_FIELDS,
    /** It covers no user code, and no thread holds two. */
    lock: field.spinLock(),

    /** The messages going out and coming in. */
    outgoing: field.link(UNDER_LOCK),
    outgoingRing: field.embedded(RING),
    incoming: field.link(UNDER_LOCK),
    incomingRing: field.embedded(RING),

    /** Lists of blocks: its targets, the sources that it has postponed, and a join's sources. */
    targets: field.link(UNDER_LOCK),
    targetCount: field.word(UNDER_LOCK),
    postponed: field.link(UNDER_LOCK),
    postponedCount: field.word(UNDER_LOCK),
    sources: field.link(UNDER_LOCK),
    sourceCount: field.word(UNDER_LOCK),
    /** Changes whenever any list does. */
    listsVersion: field.word(UNDER_LOCK),

    lastId: field.word(UNDER_LOCK),
    /** The record of the target that has reserved the front message, or 0. */
    reserver: field.word(UNDER_LOCK),
    /** The last front message that every target has passed over, so that a receiver may have it. */
    passedOver: field.word(UNDER_LOCK),
    maxTargets: field.word('its maker'),
    keepsLatest: field.word('its maker'),
    /** The turn for offering its messages. */
    offering: field.word('as turns.ts says'),
    /** Counts the times that it has asked for postponed messages again. */
    resumptions: field.word('anyone adds'),

    receivers: field.waitQueue('a message'),
    senders: field.waitQueue('room in a block'),
  },
  { spareLinks: 1, spareWords: 4 },
);
