/**
 * Reference-counted records in the arena's heap, named by the position of their first field.
 *
 * A header comes before the fields, of which the leading ones are links. `fields.ts` declares them.
 * A link is cleared or overwritten before its reference is dropped, which `cycles.ts` relies on.
 *
 * A negative number in place of a record holds a value by itself, and needs no counting.
 */
import { SchedulerResourceAllocationError } from '../base/errors';
import { words } from './arena';
import { LINE, defineRecord, word, type Layout } from './fields';
import { STORE_CAPACITY } from './pages';
import { classOfSize, freeSlot, takeSlot } from './slots';

const HEADER = defineRecord({
  /** Its references, and the two flags below. */
  count: word('any holder'),
  /** How many links it has, and its size class. */
  shape: word('the allocator'),
});
export const HEADER_WORDS = HEADER.wordCount;
export const COUNT = HEADER.count - HEADER_WORDS;
const SHAPE = HEADER.shape - HEADER_WORDS;
const CLASS_BITS = 5;

/** The cycle collector is looking at it, and it has gained a reference since. */
export const SUSPECT = 2 ** 30;
export const TOUCHED = 2 ** 29;

let isReserveOpen = false;

export function storeFullError(): Error {
  return new SchedulerResourceAllocationError(
    `The shared store is full (${Math.round(STORE_CAPACITY / 2 ** 20)} MB). Wait for queued tasks ` +
      'and receive queued messages before adding more, or keep large values in a sharedArray.',
  );
}

/** Like `allocateWords`, but leaves the fields after the links as they are, and gives 0 if there is no room. */
export function tryAllocate(fields: number, links: number, mayUseReserve = isReserveOpen): number {
  const sizeClass = classOfSize(fields + HEADER_WORDS);
  const slot = takeSlot(fields + HEADER_WORDS, sizeClass, mayUseReserve);
  if (slot === 0) return 0;
  const record = slot + HEADER_WORDS;
  clear(record, record + links);
  words[record + SHAPE] = (links << CLASS_BITS) | sizeClass;
  words[record + COUNT] = 1;
  return record;
}

function clear(start: number, end: number): void {
  if (end - start > 2 * LINE) words.fill(0, start, end);
  else for (let at = start; at < end; at++) words[at] = 0;
}

/**
 * Makes a record of zeroed fields, of which the first `links` are links. The caller holds it.
 * @throws SchedulerResourceAllocationError if the store is full
 */
export function allocateWords(fields: number, links: number, mayUseReserve?: boolean): number {
  const record = tryAllocate(fields, links, mayUseReserve);
  if (record === 0) throw storeFullError();
  clear(record + links, record + fields);
  return record;
}

/** Makes a zeroed record as it was declared. The caller holds it. */
export function allocate({ wordCount, linkCount }: Layout): number {
  return allocateWords(wordCount, linkCount);
}

/** The same for what a wait needs, so that a thread can wait for a full store to drain. */
export function allocateForWait({ wordCount, linkCount }: Layout): number {
  return allocateWords(wordCount, linkCount, true);
}

/** Lets the small records that an action makes come from the reserve. For the end of some work. */
export function withReserve<Result>(action: () => Result): Result {
  const wasOpen = isReserveOpen;
  isReserveOpen = true;
  try {
    return action();
  } finally {
    isReserveOpen = wasOpen;
  }
}

/** Makes a record that is nothing but links to these. The caller holds it. */
export function allocateLinks(records: readonly number[]): number {
  const list = allocateWords(records.length, records.length);
  for (let at = 0; at < records.length; at++) words[list + at] = retain(records[at]);
  return list;
}

export const linkCountOf = (record: number): number => words[record + SHAPE] >>> CLASS_BITS;

/** Adds a reference to a record that is known to be alive. 0 is passed through. */
export function retain(record: number): number {
  if (record > 0 && Atomics.add(words, record + COUNT, 1) >= SUSPECT)
    Atomics.or(words, record + COUNT, TOUCHED);
  return record;
}

/** A retainer can set `TOUCHED` just after the collector has cleared it, so it may linger. */
const wasLast = (record: number): boolean =>
  (Atomics.sub(words, record + COUNT, 1) & ~TOUCHED) === 1;

/** Drops a reference, and frees whatever only that kept alive. 0 is ignored. */
export function release(record: number): void {
  if (record <= 0 || !wasLast(record)) return;
  const dead = [record];
  for (let next = dead.pop(); next !== undefined; next = dead.pop()) {
    const shape = words[next + SHAPE];
    words[next + COUNT] = 0;
    for (let field = 0; field < shape >>> CLASS_BITS; field++) {
      const linked = words[next + field];
      if (linked > 0 && wasLast(linked)) dead.push(linked);
    }
    freeSlot(next - HEADER_WORDS, shape & ((1 << CLASS_BITS) - 1));
  }
}

/** `release` for a caller that holds another reference too. */
export function releaseSpare(record: number): void {
  Atomics.sub(words, record + COUNT, 1);
}

export function referenceCount(record: number): number {
  return Atomics.load(words, record + COUNT) & (TOUCHED - 1);
}
