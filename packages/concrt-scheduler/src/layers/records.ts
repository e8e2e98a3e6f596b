import { makeBlob } from '../memory/blobs';
import type { Layout } from '../memory/fields';
import { allocateWords, release, tryAllocate } from '../memory/records';
import { words } from '../memory/arena';

/**
 * Makes a record with so many more words, for the caller to fill, after its zeroed fields. It is for
 * data, so it may collect garbage in a full store, as `encode` may. The caller holds it.
 */
export function allocateCollecting({ wordCount, linkCount }: Layout, moreWords: number): number {
  const record = tryAllocate(wordCount + moreWords, linkCount);
  if (record !== 0) {
    for (let at = record + linkCount; at < record + wordCount; at++) words[at] = 0;
    return record;
  }
  // Blobs decide when a collection is worth trying.
  release(makeBlob(words, wordCount + moreWords, []));
  return allocateWords(wordCount + moreWords, linkCount);
}
