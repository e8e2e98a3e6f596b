/**
 * A growing array of links, inside a record. Segments double in size and never move, so a slot's
 * address is good for as long as the record is.
 */
import { Table, allocate, decode, field, release } from '@concrt/scheduler/internal';

const FIRST_BITS = 5;
const MAX_SEGMENTS = 21;
const MAX_SLOTS = 2 ** (MAX_SEGMENTS + FIRST_BITS) - 2 ** FIRST_BITS;

const SEGMENT = new Table(field.link('as its container says'));

/** Reads and writes a slot, by its address. */
export const SLOT = SEGMENT.link;

/** The field that holds the segments, in a record that will have no more than so many slots. */
export function segmentsField(slots = MAX_SLOTS): field.Field<field.Word> {
  return field.link('anyone, from 0', 32 - Math.clz32(slots - 1 + 2 ** FIRST_BITS) - FIRST_BITS);
}

/** The address of a slot. Makes its segment if need be. */
export function slotAt(segments: field.Word, record: number, index: number): number {
  const shifted = index + 2 ** FIRST_BITS;
  const bits = 31 - Math.clz32(shifted);
  const at = record + bits - FIRST_BITS;
  if (segments.get(at) === 0) {
    const segment = SEGMENT.allocate(1 << bits);
    if (segments.compareExchange(at, 0, segment) !== 0) release(segment);
  }
  return segments.get(at) + shifted - (1 << bits);
}

/** The same, but 0 if its segment has not been made, so that reading needs no room in the store. */
export function existingSlot(segments: field.Word, record: number, index: number): number {
  const segment = 31 - Math.clz32(index + 2 ** FIRST_BITS) - FIRST_BITS;
  return segments.load(record + segment) && slotAt(segments, record, index);
}

/** Makes a record, one of whose links takes over a held blob. If it cannot, it lets the blob go. */
export function allocateAround(
  layout: Parameters<typeof allocate>[0],
  link: field.Word,
  blob: number,
): number {
  try {
    const record = allocate(layout);
    link.set(record, blob);
    return record;
  } catch (error) {
    release(blob);
    throw error;
  }
}

export function requireRoom(size: number, what: string): void {
  if (size > MAX_SLOTS)
    throw new RangeError(`${what} holds at most ${MAX_SLOTS} values. Use a sharedArray.`);
}

/** Decodes each of some held blobs, and lets go of them all. */
export function consumeAll(blobs: readonly number[]): unknown[] {
  try {
    return blobs.map((blob) => decode(blob));
  } finally {
    blobs.forEach(release);
  }
}
