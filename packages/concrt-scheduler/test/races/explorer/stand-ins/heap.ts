/**
 * Stands in for `memory/slots` and `memory/pages`. Each thread cuts slots from a region of its own,
 * with no lock to interleave. It reuses what it has freed, so that a stale reference does harm.
 */
import { ARENA, PAGE } from '../../../../src/memory/layout';
import { contextId, words } from '../surroundings';

const REGION_WORDS = 512;
const WORDS_PER_CLASS = 8;
export const STORE_CAPACITY = 0;

const regionOf = (context: number) => ARENA.heap + context * REGION_WORDS;

/** To the cycle collector, each region is a page, and never changes its use. */
export { regionOf as startOfPage };
export const pageAt = (address: number) => Math.floor((address - ARENA.heap) / REGION_WORDS);
export const entryOfPage = (page: number) => ARENA.pages + page * PAGE.wordCount;
export const withPageLock = <Result>(action: () => Result) => action();

let next = regionOf(contextId);
let hasRoom = () => true;
const freed: number[][] = [];

export const classOfSize = (size: number) => Math.ceil(size / WORDS_PER_CLASS);

/** From now on, there is room only while the shared count at `counter` is below `slots`. */
export function rationSlots(counter: number, slots: number) {
  hasRoom = () => words[counter]++ < slots;
}

/** Every slot that a thread has cut. A record's second word has its size class in its low bits. */
export function slotsOf(context: number) {
  const slots: number[] = [];
  for (let slot = regionOf(context); words[slot + 1] !== 0;) {
    slots.push(slot);
    slot += (words[slot + 1] & 31) * WORDS_PER_CLASS;
  }
  return slots;
}

export function takeSlot(_: number, sizeClass: number) {
  if (!hasRoom()) return 0;
  const reused = freed[sizeClass]?.pop();
  if (reused !== undefined) return reused;
  const slot = next;
  next += sizeClass * WORDS_PER_CLASS;
  if (next > regionOf(contextId + 1)) throw new Error('The simulated heap is too small.');
  return slot;
}

export function freeSlot(slot: number, sizeClass: number) {
  (freed[sizeClass] ??= []).push(slot);
}

export function returnCachedSlots() {}
