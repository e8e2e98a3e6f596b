/**
 * Reference-counted records in the arena's heap, named by the position of their first field.
 *
 * A header comes before the fields, of which the leading ones are links. `fields.ts` declares them.
 *
 * A thread keeps a few small freed records for itself, and puts the rest on their size class's
 * shared list. An allocator takes that whole list with one exchange, so no thread pops a shared
 * list and ABA cannot arise. It then hands back all but a batch, since a hoard on a thread that
 * goes idle would make the others carve new memory.
 *
 * A negative number in place of a record holds a value by itself, and needs no counting.
 */
import { SchedulerResourceAllocationError } from '../base/errors';
import { words } from './arena';
import { LINE, defineRecord, word, type Layout } from './fields';
import { ARENA, ARENA_WORDS, SIZE_CLASSES } from './layout';

const HEADER = defineRecord({
  count: word('any holder'),
  /** How many links it has, and its size class. */
  shape: word('the allocator'),
});
const HEADER_WORDS = HEADER.wordCount;
const COUNT = HEADER.count - HEADER_WORDS;
const SHAPE = HEADER.shape - HEADER_WORDS;
/** A free record keeps its successor where the count was. */
const NEXT_FREE = COUNT;
const CLASS_BITS = 5;
const SMALLEST_WORDS = 8;

const LARGEST_KEPT_CLASS = 6;
const BATCH = 32;

const takenLists = new Int32Array(SIZE_CLASSES);
/** How many more freed records of each class this thread may keep. */
const roomToKeep = new Int32Array(SIZE_CLASSES);

function takeBatch(sizeClass: number): number {
  const list = ARENA.freeLists + sizeClass * LINE;
  const first = Atomics.exchange(words, list, 0);
  let last = first;
  for (let left = sizeClass > LARGEST_KEPT_CLASS ? 1 : BATCH; left > 1 && last !== 0; left--) {
    last = words[last + NEXT_FREE];
  }
  const rest = last && words[last + NEXT_FREE];
  if (rest !== 0 && Atomics.compareExchange(words, list, 0, rest) === 0)
    words[last + NEXT_FREE] = 0;
  return first;
}

function carve(sizeClass: number): number {
  const size = 1 << sizeClass;
  for (;;) {
    const used = Atomics.load(words, ARENA.heapUsed);
    if (ARENA.heap + used + size > ARENA_WORDS) {
      throw new SchedulerResourceAllocationError(
        'The shared store is full (1 GiB). Wait for queued tasks before adding more, or keep ' +
          'the large values they capture in a sharedArray.',
      );
    }
    if (Atomics.compareExchange(words, ARENA.heapUsed, used, used + size) === used) {
      return ARENA.heap + used + HEADER_WORDS;
    }
  }
}

/** Makes a record of zeroed fields, of which the first `links` are links. The caller holds it. */
export function allocateWords(fields: number, links: number): number {
  const sizeClass = 32 - Math.clz32(Math.max(fields + HEADER_WORDS, SMALLEST_WORDS) - 1);
  let record = takenLists[sizeClass] || takeBatch(sizeClass);
  if (sizeClass <= LARGEST_KEPT_CLASS && roomToKeep[sizeClass] < BATCH) roomToKeep[sizeClass]++;
  if (record === 0) {
    record = carve(sizeClass);
  } else {
    takenLists[sizeClass] = words[record + NEXT_FREE];
    if (fields > LINE) words.fill(0, record, record + fields);
    else for (let field = 0; field < fields; field++) words[record + field] = 0;
  }
  words[record + COUNT] = 1;
  words[record + SHAPE] = (links << CLASS_BITS) | sizeClass;
  return record;
}

/** Makes a zeroed record as it was declared. The caller holds it. */
export function allocate({ wordCount, linkCount }: Layout): number {
  return allocateWords(wordCount, linkCount);
}

/** Makes a record that is nothing but links to these. The caller holds it. */
export function allocateLinks(records: readonly number[]): number {
  const list = allocateWords(records.length, records.length);
  words.set(records.map(retain), list);
  return list;
}

/** Adds a reference to a record that is known to be alive. 0 is passed through. */
export function retain(record: number): number {
  if (record > 0) Atomics.add(words, record + COUNT, 1);
  return record;
}

function freeForAll(record: number, sizeClass: number): void {
  const list = ARENA.freeLists + sizeClass * LINE;
  let head: number;
  do {
    head = Atomics.load(words, list);
    words[record + NEXT_FREE] = head;
  } while (Atomics.compareExchange(words, list, head, record) !== head);
}

function free(record: number): void {
  const sizeClass = words[record + SHAPE] & ((1 << CLASS_BITS) - 1);
  if (roomToKeep[sizeClass] === 0) return freeForAll(record, sizeClass);
  roomToKeep[sizeClass]--;
  words[record + NEXT_FREE] = takenLists[sizeClass];
  takenLists[sizeClass] = record;
}

/** Drops a reference, and frees whatever only that kept alive. 0 is ignored. */
export function release(record: number): void {
  if (record <= 0 || Atomics.sub(words, record + COUNT, 1) !== 1) return;
  const dead = [record];
  for (let next = dead.pop(); next !== undefined; next = dead.pop()) {
    const links = words[next + SHAPE] >>> CLASS_BITS;
    for (let field = 0; field < links; field++) {
      const linked = words[next + field];
      if (linked > 0 && Atomics.sub(words, linked + COUNT, 1) === 1) dead.push(linked);
    }
    free(next);
  }
}

export function referenceCount(record: number): number {
  return Atomics.load(words, record + COUNT);
}

/** Hands back this thread's unused records, before it ends. */
export function returnFreeLists(): void {
  takenLists.forEach((first, sizeClass) => {
    for (let record = first; record !== 0;) {
      const next = words[record + NEXT_FREE];
      freeForAll(record, sizeClass);
      record = next;
    }
    takenLists[sizeClass] = 0;
  });
}
