/**
 * Room for one record. A small slot is part of a page of its size class, and a large one has pages
 * to itself. A free slot's first word is 0, and its second names the next.
 *
 * Each thread has a cache of free slots for each class, and trades them with their pages in
 * batches, under the class's lock. A slot leaves one list before it joins another, so a thread that
 * ends or overflows its stack in between can lose slots, but never hand one out twice.
 */
import { contextId, words } from './arena';
import { ARENA, CONTEXT, PAGE, PAGE_SET, PAGE_WORDS, SIZE_CLASSES, contextBase } from './layout';
import { entryOfPage, isInReserve, pageAt, returnPages, startOfPage, takePages } from './pages';
import { withSpinLock } from './spin-lock';

const NEXT = 1;
const SIZES = [8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 372, 512, 680, 1024, 1364, 2048];
const LARGEST_SMALL = SIZES[SIZE_CLASSES - 1];
export const LARGE = SIZE_CLASSES;

const BATCHES = Int32Array.from(SIZES, (size) => Math.min(32, Math.floor(LARGEST_SMALL / size)));
const CLASS_OF_QUARTER = Uint8Array.from({ length: LARGEST_SMALL / 4 + 1 }, (_, quarter) =>
  SIZES.findIndex((size) => size >= 4 * quarter),
);

const caches = contextBase(contextId) + CONTEXT.slotCaches;
const cached = new Int32Array(SIZE_CLASSES);

const setOf = (sizeClass: number): number => ARENA.pagesWithRoom + sizeClass * PAGE_SET.wordCount;

export const classOfSize = (size: number): number =>
  size > LARGEST_SMALL ? LARGE : CLASS_OF_QUARTER[(size + 3) >> 2];

function addPage(set: number, page: number): void {
  words[set + PAGE_SET.hint] = Math.min(words[set + PAGE_SET.hint], page >> 5);
  words[set + PAGE_SET.bits + (page >> 5)] |= 1 << page;
}

function removePage(set: number, page: number): void {
  words[set + PAGE_SET.bits + (page >> 5)] &= ~(1 << page);
}

function lowestPage(set: number): number {
  for (let at = words[set + PAGE_SET.hint]; at * 32 < words[ARENA.pagesTouched]; at++) {
    const bits = words[set + PAGE_SET.bits + at];
    words[set + PAGE_SET.hint] = at;
    if (bits !== 0) return at * 32 + 31 - Math.clz32(bits & -bits);
  }
  return -1;
}

function cutPage(sizeClass: number, mayUseReserve: boolean): number {
  const size = SIZES[sizeClass];
  const page = takePages(size, mayUseReserve);
  if (page < 0) return page;
  const [start, entry] = [startOfPage(page), entryOfPage(page)];
  const last = start + (Math.floor(PAGE_WORDS / size) - 1) * size;
  for (let slot = start; slot <= last; slot += size)
    words[slot + NEXT] = slot < last ? slot + size : 0;
  words[entry + PAGE.firstFree] = start;
  words[entry + PAGE.slotsInUse] = 0;
  addPage(setOf(sizeClass), page);
  return page;
}

/** Fills this thread's empty cache from one page, and returns its first slot or 0. */
function refill(sizeClass: number, mayUseReserve: boolean): number {
  if (!mayUseReserve && isInReserve()) return 0;
  const set = setOf(sizeClass);
  return withSpinLock(set + PAGE_SET.lock, () => {
    let page = lowestPage(set);
    if (page < 0 && (page = cutPage(sizeClass, mayUseReserve)) < 0) return 0;
    const entry = entryOfPage(page);
    const first = words[entry + PAGE.firstFree];
    let [last, count] = [first, 1];
    for (; count < BATCHES[sizeClass] && words[last + NEXT] !== 0; count++)
      last = words[last + NEXT];
    if (words[last + NEXT] === 0) removePage(set, page);
    words[entry + PAGE.slotsInUse] += count;
    words[entry + PAGE.firstFree] = words[last + NEXT];
    words[last + NEXT] = 0;
    cached[sizeClass] = count;
    return first;
  });
}

/** Returns up to so many slots from a cache to their pages. */
function flush(cache: number, sizeClass: number, count: number): void {
  const set = setOf(sizeClass);
  withSpinLock(set + PAGE_SET.lock, () => {
    for (let slot; count-- > 0 && (slot = words[cache]) !== 0;) {
      const page = pageAt(slot);
      const entry = entryOfPage(page);
      words[cache] = words[slot + NEXT];
      words[slot + NEXT] = words[entry + PAGE.firstFree];
      words[entry + PAGE.firstFree] = slot;
      if (--words[entry + PAGE.slotsInUse] > 0) {
        addPage(set, page);
      } else {
        removePage(set, page);
        returnPages(page);
      }
    }
  });
}

/** A slot of at least `size` words, or 0 if there is no room. Only a small one can be in the reserve. */
export function takeSlot(size: number, sizeClass: number, mayUseReserve: boolean): number {
  if (sizeClass === LARGE) {
    const page = takePages(Math.max(size, PAGE_WORDS), false);
    return page < 0 ? 0 : startOfPage(page);
  }
  const slot = words[caches + sizeClass] || refill(sizeClass, mayUseReserve);
  if (slot === 0) return 0;
  words[caches + sizeClass] = words[slot + NEXT];
  cached[sizeClass]--;
  return slot;
}

/** Its first word must be 0. */
export function freeSlot(slot: number, sizeClass: number): void {
  if (sizeClass === LARGE) return returnPages(pageAt(slot));
  words[slot + NEXT] = words[caches + sizeClass];
  words[caches + sizeClass] = slot;
  if (++cached[sizeClass] <= 2 * BATCHES[sizeClass]) return;
  flush(caches + sizeClass, sizeClass, BATCHES[sizeClass]);
  cached[sizeClass] -= BATCHES[sizeClass];
}

/** Empties the caches of this thread, or of one that has ended. */
export function returnCachedSlots(context: number): void {
  for (let sizeClass = 0; sizeClass < SIZE_CLASSES; sizeClass++) {
    const cache = contextBase(context) + CONTEXT.slotCaches + sizeClass;
    if (words[cache] !== 0) flush(cache, sizeClass, Infinity);
  }
  if (context === contextId) cached.fill(0);
}
