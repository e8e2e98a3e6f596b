/**
 * Immutable runs of words in shared memory, which keep the records they mention alive.
 *
 * A blob is a record of two links and a length. The contents are a record in the arena when
 * small, and otherwise a buffer of their own, whose memory goes back to the system afterwards.
 * The maker writes every field before anyone else learns of the blob.
 */
import { arena, words } from './arena';
import { allocateBuffer, bufferOfRecord, recordOfBuffer } from './buffers';
import { allocate, release, retain } from './records';

const CONTENTS = 0;
const MENTIONS = 1;
const LENGTH = 2;
const MAX_ARENA_WORDS = 2 ** 20 - 2;

/** Copies `contents` into a new blob, which the caller holds. */
export function makeBlob(contents: Int32Array, mentioned: readonly number[]): number {
  const blob = allocate(LENGTH + 1, LENGTH);
  try {
    words[blob + LENGTH] = contents.length;
    if (contents.length <= MAX_ARENA_WORDS) {
      words[blob + CONTENTS] = allocate(contents.length, 0);
      words.set(contents, words[blob + CONTENTS]);
    } else {
      const buffer = allocateBuffer(contents.byteLength);
      new Int32Array(buffer).set(contents);
      words[blob + CONTENTS] = retain(recordOfBuffer(buffer));
    }
    if (mentioned.length > 0) {
      words[blob + MENTIONS] = allocate(mentioned.length, mentioned.length);
      words.set(mentioned.map(retain), words[blob + MENTIONS]);
    }
    return blob;
  } catch (error) {
    release(blob);
    throw error;
  }
}

/** A view of the blob's contents, valid while the blob is held. */
export function readBlob(blob: number): Int32Array {
  const length = words[blob + LENGTH];
  const contents = words[blob + CONTENTS];
  return length <= MAX_ARENA_WORDS
    ? new Int32Array(arena, contents * 4, length)
    : new Int32Array(bufferOfRecord(contents));
}
