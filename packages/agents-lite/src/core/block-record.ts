import { defineRecord, field } from '@concrt/scheduler/internal';
import { ENTITY_FIELDS } from './entity';

const UNDER_LOCK = "under the block's lock";

/** Where a ring of messages stands. */
export const RING = defineRecord({
  /** Only ever goes up, so it also counts the messages that have left. */
  first: field.word(UNDER_LOCK),
  size: field.word(UNDER_LOCK),
  capacity: field.word(UNDER_LOCK),
  /** Places that are kept for messages on offer. */
  promised: field.word(UNDER_LOCK),
  /** 1 once it has had no place to promise. */
  isShort: field.word('set under the lock; whoever then makes room clears it'),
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

    /** Lists of blocks: the links to its targets, and a join's sources. */
    targets: field.link(UNDER_LOCK),
    targetCount: field.word(UNDER_LOCK),
    sources: field.link(UNDER_LOCK),
    sourceCount: field.word(UNDER_LOCK),
    /** Changes whenever any list does. */
    listsVersion: field.word(UNDER_LOCK),
    /** The newest link from a source that it has postponed. */
    postponed: field.link(UNDER_LOCK),

    lastId: field.word(UNDER_LOCK),
    /** The record of the target that has reserved the front message, or 0. Only compared. */
    reserver: field.word(UNDER_LOCK),
    /** The last front message that every target has passed over, so that a receiver may have it. */
    passedOver: field.word(UNDER_LOCK),
    maxTargets: field.word('its maker'),
    keepsLatest: field.word('its maker'),
    /** The turn for offering its messages. */
    offering: field.word('as turns.ts says'),
    /** Counts the times that it has asked for postponed messages again. */
    resumptions: field.word('anyone adds'),
    /** The future of a task that has yet to start, and the failures that it is to make good. */
    standby: field.link('anyone, from 0; whoever raises stalls from 0 takes it'),
    stalls: field.word('as standby.ts says'),

    receivers: field.waitQueue('a message'),
    senders: field.waitQueue('room in a block'),
  },
  { spareLinks: 1, spareWords: 5 },
);
