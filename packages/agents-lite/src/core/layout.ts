/** The record of a message block. Unless said otherwise, a word changes only under `LOCK`. */
import { QUEUE_WORDS } from '@concrt/scheduler/internal';
import { ENTITY_LINKS } from './entity';

/** Links to the rings of messages going out and coming in. */
export const OUT_RING = ENTITY_LINKS;
export const IN_RING = OUT_RING + 1;
/** Links to lists of blocks: its targets, the sources that it has postponed, and a join's sources. */
export const TARGETS = OUT_RING + 2;
export const POSTPONED = OUT_RING + 3;
export const SOURCES = OUT_RING + 4;
/** A link for the kind of block to use. */
export const OWN_LINK = OUT_RING + 5;
export const LINKS = OWN_LINK + 1;

/** A spin lock. It covers no user code, and no thread holds two. */
export const LOCK = LINKS;
/** Three words for each ring: where it starts, how many it holds, and how many it can. */
export const OUT_STATE = LOCK + 1;
export const IN_STATE = OUT_STATE + 3;
/** For each list in turn, its length; then a number that changes whenever any list does. */
export const LIST_LENGTHS = IN_STATE + 3;
export const LISTS_VERSION = LIST_LENGTHS + 3;
export const LAST_ID = LISTS_VERSION + 1;
/** The record of the target that has reserved the front message, or 0. */
export const RESERVER = LAST_ID + 1;
/** The last front message that every target has passed over, so that a receiver may have it. */
export const PASSED_OVER = LAST_ID + 2;
/** Its maker writes these. */
export const MAX_TARGETS = LAST_ID + 3;
export const KEEPS_LATEST = LAST_ID + 4;
/** A turn (see `turns.ts`) for offering its messages. Not under the lock. */
export const OFFERING = LAST_ID + 5;
/** Counts the times that it has asked for postponed messages again. Anyone adds to it. */
export const RESUMPTIONS = LAST_ID + 6;
/** Three words for the kind of block to use. */
export const OWN_WORDS = LAST_ID + 7;
/** Wait queues: for a message to receive, and for room to send. */
export const RECEIVERS = OWN_WORDS + 3;
export const SENDERS = RECEIVERS + QUEUE_WORDS;
export const FIELDS = SENDERS + QUEUE_WORDS;
