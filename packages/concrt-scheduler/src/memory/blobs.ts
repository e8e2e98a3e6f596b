/**
 * Immutable runs of words in shared memory, which keep the records they mention alive.
 *
 * Small contents follow in the blob's own record. Large ones get a buffer of their own, whose memory
 * goes back to the system afterwards. A small integer needs no record: its blob is a negative number.
 */
import { now } from '../platform/host';
import { contextId, words } from './arena';
import { allocateBuffer, bufferOfRecord, recordOfBuffer } from './buffers';
import { collectCycles } from './cycles';
import { defineRecord, link, word } from './fields';
import { collectHandles } from './handles';
import { allocateLinks, release, retain, storeFullError, tryAllocate } from './records';
import { returnCachedSlots } from './slots';

const BLOB = defineRecord({
  buffer: link('its maker'),
  /** Links to the records that the contents name. */
  mentions: link('its maker'),
  length: word('its maker'),
  contents: word('its maker', 0),
});
const MAX_INLINE_WORDS = 2 ** 20 - 8;
const SHORT = 16;
const SMALL = 2 ** 29;

/** Where a blob's words are. They are valid while the blob is held. */
export interface Contents {
  readonly source: Int32Array;
  readonly start: number;
  readonly end: number;
}

/** After a collection that did not make room, the next waits this many times as long as it took. */
const PAUSE_PER_COLLECTION = 10;
let nextCollectionAt = 0;

/** Blobs are what fills the store, and whoever makes one expects that garbage may be collected. */
function allocateBlob(fields: number): number {
  let blob = tryAllocate(fields, BLOB.linkCount);
  if (blob === 0 && now() >= nextCollectionAt) {
    const started = now();
    collectHandles();
    Array.from(collectCycles());
    returnCachedSlots(contextId);
    blob = tryAllocate(fields, BLOB.linkCount);
    if (blob === 0) nextCollectionAt = now() + PAUSE_PER_COLLECTION * (now() - started);
  }
  if (blob === 0) throw storeFullError();
  return blob;
}

/** A blob of so many words, for the caller to fill and to hold. */
export function makeEmptyBlob(length: number, mentioned: readonly number[]): number {
  const isInline = length <= MAX_INLINE_WORDS;
  const blob = allocateBlob(BLOB.wordCount + (isInline ? length : 0));
  try {
    words[blob + BLOB.length] = length;
    if (mentioned.length > 0) words[blob + BLOB.mentions] = allocateLinks(mentioned);
    if (!isInline) words[blob + BLOB.buffer] = retain(recordOfBuffer(allocateBuffer(length * 4)));
    return blob;
  } catch (error) {
    release(blob);
    throw error;
  }
}

/** Copies the first `length` words into a new blob, which the caller holds. */
export function makeBlob(source: Int32Array, length: number, mentioned: readonly number[]): number {
  const blob = makeEmptyBlob(length, mentioned);
  if (length <= SHORT) {
    for (let at = 0; at < length; at++) words[blob + BLOB.contents + at] = source[at];
  } else {
    const contents = readBlob(blob);
    contents.source.set(source.subarray(0, length), contents.start);
  }
  return blob;
}

export function readBlob(blob: number): Contents {
  const length = words[blob + BLOB.length];
  if (words[blob + BLOB.buffer] !== 0) {
    return {
      source: new Int32Array(bufferOfRecord(words[blob + BLOB.buffer])),
      start: 0,
      end: length,
    };
  }
  return { source: words, start: blob + BLOB.contents, end: blob + BLOB.contents + length };
}

export function bytesIn(blob: number): number {
  return words[blob + BLOB.length] * 4;
}

/** The blob of a small integer, or 0 for any other value. -1 is left free for use as a mark. */
export function blobOfInteger(value: unknown): number {
  const isSmall =
    typeof value === 'number' && value > -SMALL && value < SMALL - 1 && Object.is(value, value | 0);
  return isSmall ? (value - SMALL) | 0 : 0;
}

export function integerIn(blob: number): number {
  return blob + SMALL;
}
