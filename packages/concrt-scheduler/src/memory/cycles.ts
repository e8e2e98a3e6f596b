/**
 * Frees records that only refer to each other, such as blocks linked in a ring, while the other
 * threads go on working.
 *
 * A scan of the heap, which only reads and may see anything, names the suspects: the records that
 * no reference from outside the heap leads to. Each is then marked `SUSPECT`, which keeps it from
 * being freed, and makes whoever retains it mark it `TOUCHED`. The collector reads their links, their
 * counts, and their links again. A thread that can reach one shows in a count that the links do not
 * explain, in a mark, or in a link that it has moved. Whatever none of those leads to is garbage.
 */
import { words } from './arena';
import { ARENA, PAGE, PAGE_WORDS } from './layout';
import { entryOfPage, pageAt, startOfPage, withPageLock } from './pages';
import {
  COUNT,
  HEADER_WORDS,
  SUSPECT,
  TOUCHED,
  linkCountOf,
  referenceCount,
  release,
} from './records';
import { withSpinLock } from './spin-lock';

const RECORDS_PER_STEP = 20_000;
const LIVE = -1;

/** No two records are less than eight words apart. */
const indexOf = (record: number): number => (record - ARENA.heap) >> 3;
const slotWordsAt = (record: number): number => words[entryOfPage(pageAt(record)) + PAGE.slotWords];

/** How many links a record has. Safe on any number below the end of the heap. */
function linksAt(record: number): number {
  if (record < ARENA.heap || referenceCount(record) === 0) return 0;
  return Math.min(linkCountOf(record), slotWordsAt(record) - HEADER_WORDS);
}

/** The records that have links, some at a time. Only such a record can be part of a cycle. */
function* linkingRecords(pages: number): Generator<number[]> {
  let found: number[] = [];
  for (let page = 0, seen = 0; page < pages; page++) {
    const size = words[entryOfPage(page) + PAGE.slotWords];
    const slots = size === 0 ? 0 : Math.max(1, Math.floor(PAGE_WORDS / size));
    for (let slot = 0; slot < slots; slot++) {
      const record = startOfPage(page) + slot * size + HEADER_WORDS;
      if (linksAt(record) > 0) found.push(record);
    }
    if ((seen += slots) < RECORDS_PER_STEP) continue;
    yield found;
    [found, seen] = [[], 0];
  }
  yield found;
}

function* findSuspects(): Generator<void, number[]> {
  const pages = words[ARENA.pagesTouched];
  const end = startOfPage(pages);
  const linksTo = new Int32Array(indexOf(end));
  function forEachLink(record: number, visit: (target: number) => void): void {
    for (let link = record + linksAt(record) - 1; link >= record; link--) {
      const target = words[link];
      if (target > ARENA.heap && target < end) visit(target);
    }
  }
  const countLink = (target: number) => void linksTo[indexOf(target)]++;
  for (const records of linkingRecords(pages)) {
    for (const record of records) forEachLink(record, countLink);
    yield;
  }
  const reached: number[] = [];
  function reach(record: number): void {
    if (linksTo[indexOf(record)] !== LIVE) reached.push(record);
    linksTo[indexOf(record)] = LIVE;
  }
  for (const records of linkingRecords(pages)) {
    for (const record of records)
      if (referenceCount(record) > linksTo[indexOf(record)]) reach(record);
    for (let steps = 1; reached.length > 0; steps++) {
      forEachLink(reached.pop()!, reach);
      if (steps % RECORDS_PER_STEP === 0) yield;
    }
    yield;
  }
  const suspects: number[] = [];
  for (const records of linkingRecords(pages)) {
    for (const record of records) if (linksTo[indexOf(record)] > 0) suspects.push(record);
    yield;
  }
  return suspects;
}

/** Marks a record, unless it is no longer one. The page lock keeps its page from changing use. */
function pin(record: number): boolean {
  return withPageLock(() => {
    const [size, offset] = [
      slotWordsAt(record),
      record - HEADER_WORDS - startOfPage(pageAt(record)),
    ];
    if (size === 0 || offset % size !== 0 || (offset > 0 && offset + size > PAGE_WORDS))
      return false;
    const count = Atomics.load(words, record + COUNT);
    const pinned = (count & ~TOUCHED) + SUSPECT;
    if (count >= SUSPECT || pinned === SUSPECT) return false;
    return Atomics.compareExchange(words, record + COUNT, count, pinned) === count;
  });
}

/** Turns the mark into a reference, and drops that. */
function unpin(record: number): void {
  Atomics.sub(words, record + COUNT, SUSPECT - 1);
  release(record);
}

function linksOf(record: number): number[] {
  return Array.from({ length: linkCountOf(record) }, (_, at) => Atomics.load(words, record + at));
}

function garbageAmong(pinned: readonly number[]): Iterable<number> {
  const garbage = new Map(pinned.map((record) => [record, linksOf(record)]));
  const linksTo = new Map<number, number>();
  for (const links of garbage.values())
    for (const target of links) linksTo.set(target, (linksTo.get(target) ?? 0) + 1);
  const isExplained = (record: number) => referenceCount(record) === linksTo.get(record);
  const hasMoved = (record: number) =>
    linksOf(record).some((target, at) => target !== garbage.get(record)![at]);
  const isTouched = (record: number) => (Atomics.load(words, record + COUNT) & TOUCHED) !== 0;
  const live = [
    ...pinned.filter((record) => !isExplained(record)),
    ...pinned.filter(hasMoved),
    ...pinned.filter(isTouched),
  ];
  for (const record of live) {
    const links = garbage.get(record) ?? [];
    garbage.delete(record);
    for (const target of links) if (garbage.has(target)) live.push(target);
  }
  return garbage.keys();
}

/** Pauses every millisecond or so of the scan, for a caller that has an event loop to return to. */
export function* collectCycles(): Generator<void> {
  const suspects = yield* findSuspects();
  withSpinLock(ARENA.cycleLock, () => {
    const pinned = suspects.filter(pin);
    for (const record of garbageAmong(pinned)) {
      for (let link = record + linkCountOf(record) - 1; link >= record; link--)
        release(Atomics.exchange(words, link, 0));
    }
    pinned.forEach(unpin);
  });
}
