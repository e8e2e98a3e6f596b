/**
 * The references that a worker keeps for long, written down where the manager can drop them if the
 * worker dies. The root's end is the pool's, so it writes down none.
 */
import { contextId, words } from './arena';
import { defineRecord, link } from './fields';
import { CONTEXT, ROOT_CONTEXT, contextBase } from './layout';
import { release, tryAllocate } from './records';

const ENTRIES = 253;
const CHUNK = defineRecord({ older: link('its worker'), entries: link('its worker', ENTRIES) });

const newest = contextBase(contextId) + CONTEXT.holdings;
const vacant: number[] = [];

function grow(): void {
  const chunk = tryAllocate(CHUNK.wordCount, CHUNK.linkCount, true);
  if (chunk === 0) return;
  words[chunk + CHUNK.older] = words[newest];
  words[newest] = chunk;
  for (let entry = 0; entry < ENTRIES; entry++) vacant.push(chunk + CHUNK.entries + entry);
}

/** Writes down one of the caller's references. Returns the entry for `letGo`, which may be 0. */
export function noteHolding(record: number): number {
  if (contextId === ROOT_CONTEXT) return 0;
  if (vacant.length === 0) grow();
  const entry = vacant.pop() ?? 0;
  if (entry !== 0) words[entry] = record;
  return entry;
}

/** The reference is the caller's own again. */
export function forgetHolding(entry: number): void {
  if (entry === 0) return;
  words[entry] = 0;
  vacant.push(entry);
}

export function letGo(record: number, entry: number): void {
  forgetHolding(entry);
  release(record);
}

export function releaseHoldings(deadContext: number): void {
  release(Atomics.exchange(words, contextBase(deadContext) + CONTEXT.holdings, 0));
}
