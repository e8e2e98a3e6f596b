/**
 * Stands in for `memory/slots` and `memory/pages`. Each thread cuts slots from a region of its own,
 * with no lock to interleave. It reuses what it has freed, so that a stale reference does harm.
 */
import { ARENA } from '../../../../src/memory/layout';
import { contextId } from '../surroundings';

export const REGION_WORDS = 512;
export const WORDS_PER_CLASS = 8;
export const STORE_CAPACITY = 0;

export const regionOf = (context: number) => ARENA.heap + context * REGION_WORDS;

let next = regionOf(contextId);
const freed: number[][] = [];

export const classOfSize = (size: number) => Math.ceil(size / WORDS_PER_CLASS);

export function takeSlot(_: number, sizeClass: number) {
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
