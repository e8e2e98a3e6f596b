/**
 * The heap as pages, which go back to one pool when they are empty, so that any size of record can
 * follow any other. The lowest free ones are used first, so a burst's memory serves the next.
 *
 * A thread can end between any two writes. They are ordered so that this loses at most the pages
 * that it was taking or returning.
 */
import { words } from './arena';
import { ARENA, PAGE, PAGE_SET, PAGE_WORDS } from './layout';
import { withSpinLock } from './spin-lock';

export const PAGE_BYTES = PAGE_WORDS * 4;
const PAGE_COUNT = Math.floor((words.length - ARENA.heap) / PAGE_WORDS);
/** The rest is a reserve, so that work can end, and say why, when the store is full. */
const USUAL_PAGES = PAGE_COUNT - Math.ceil(PAGE_COUNT / 64);
const PAGE_LOCK = ARENA.takenPages + PAGE_SET.lock;
const TAKEN = ARENA.takenPages + PAGE_SET.bits;
const LOWEST_FREE = ARENA.takenPages + PAGE_SET.hint;

/** How many bytes of records fit. */
export const STORE_CAPACITY = USUAL_PAGES * PAGE_BYTES;

/** The bytes of the pages in use. */
export const storeBytes = (): number => words[ARENA.pagesInUse] * PAGE_BYTES;

/** The store, and the shared buffers that its records name. */
export const sharedBytes = (): number => storeBytes() + words[ARENA.bufferKilobytes] * 1024;

export const isInReserve = (): boolean => words[ARENA.pagesInUse] > USUAL_PAGES;

export const pageAt = (address: number): number => ((address - ARENA.heap) / PAGE_WORDS) | 0;
export const startOfPage = (page: number): number => ARENA.heap + page * PAGE_WORDS;
export const entryOfPage = (page: number): number => ARENA.pages + page * PAGE.wordCount;

export function withPageLock<Result>(action: () => Result): Result {
  return withSpinLock(PAGE_LOCK, action);
}

/** The first of the lowest `count` free pages in a row, or -1. */
function findRun(count: number): number {
  while (words[TAKEN + words[LOWEST_FREE]] === -1) words[LOWEST_FREE]++;
  for (let page = words[LOWEST_FREE] * 32, run = 0; page < PAGE_COUNT; page++) {
    const bits = words[TAKEN + (page >> 5)];
    if (bits === -1) page |= 31;
    run = (bits >>> page) & 1 ? 0 : run + 1;
    if (run === count) return page + 1 - count;
  }
  return -1;
}

/**
 * Takes a page to cut into slots, or as many in a row as one slot needs. Each slot starts with a 0.
 * @returns the first page, or -1 if there is no room
 */
export function takePages(slotWords: number, mayUseReserve: boolean): number {
  const count = Math.ceil(slotWords / PAGE_WORDS);
  return withPageLock(() => {
    if (words[ARENA.pagesInUse] + count > (mayUseReserve ? PAGE_COUNT : USUAL_PAGES)) return -1;
    const first = findRun(count);
    if (first < 0) return -1;
    const [start, entry] = [startOfPage(first), entryOfPage(first)];
    for (let page = first; page < first + count; page++) words[TAKEN + (page >> 5)] |= 1 << page;
    for (let slot = start; slot < start + PAGE_WORDS; slot += slotWords) words[slot] = 0;
    words[ARENA.pagesInUse] += count;
    words[ARENA.pagesTouched] = Math.max(words[ARENA.pagesTouched], first + count);
    words[entry + PAGE.slotWords] = slotWords;
    return first;
  });
}

export function returnPages(first: number): void {
  const entry = entryOfPage(first);
  withPageLock(() => {
    const count = Math.ceil(words[entry + PAGE.slotWords] / PAGE_WORDS);
    words[entry + PAGE.slotWords] = 0;
    words[LOWEST_FREE] = Math.min(words[LOWEST_FREE], first >> 5);
    for (let page = first; page < first + count; page++) words[TAKEN + (page >> 5)] &= ~(1 << page);
    words[ARENA.pagesInUse] -= count;
  });
}
