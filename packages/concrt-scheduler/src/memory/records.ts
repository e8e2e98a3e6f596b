/**
 * Reference-counted records in the arena's heap, named by the position of their first field.
 *
 * Two header words come before the fields: the count, which any holder changes, and the shape,
 * which the allocator writes. A record's leading fields are links: 0, or a counted reference to
 * another record, released when this one is freed.
 *
 * A freed record goes on its size class's shared list. An allocator takes that whole list with
 * one exchange and uses it up privately, so no thread pops a shared list and ABA cannot arise.
 */
import { SchedulerResourceAllocationError } from '../errors';
import { words } from './arena';
import { ARENA_WORDS, FREE_LISTS, HEAP, HEAP_USED, LINE, SIZE_CLASSES } from './layout';

const HEADER_WORDS = 2;
const COUNT = -2;
const SHAPE = -1;
/** A free record keeps its successor where the count was. */
const NEXT_FREE = COUNT;
const CLASS_BITS = 5;
const SMALLEST_WORDS = 8;

const takenLists = new Int32Array(SIZE_CLASSES);

function carve(sizeClass: number): number {
  const size = 1 << sizeClass;
  for (;;) {
    const used = Atomics.load(words, HEAP_USED);
    if (HEAP + used + size > ARENA_WORDS) {
      throw new SchedulerResourceAllocationError(
        'The shared store is full (1 GiB). Wait for queued tasks before adding more, or keep ' +
          'the large values they capture in a sharedArray.',
      );
    }
    if (Atomics.compareExchange(words, HEAP_USED, used, used + size) === used) {
      return HEAP + used + HEADER_WORDS;
    }
  }
}

/** Makes a record of zeroed fields, of which the first `links` are links. The caller holds it. */
export function allocate(fields: number, links: number): number {
  const sizeClass = 32 - Math.clz32(Math.max(fields + HEADER_WORDS, SMALLEST_WORDS) - 1);
  let record = takenLists[sizeClass] || Atomics.exchange(words, FREE_LISTS + sizeClass * LINE, 0);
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

/** Adds a reference to a record that is known to be alive. 0 is passed through. */
export function retain(record: number): number {
  if (record !== 0) Atomics.add(words, record + COUNT, 1);
  return record;
}

function free(record: number): void {
  const list = FREE_LISTS + (words[record + SHAPE] & ((1 << CLASS_BITS) - 1)) * LINE;
  let head: number;
  do {
    head = Atomics.load(words, list);
    words[record + NEXT_FREE] = head;
  } while (Atomics.compareExchange(words, list, head, record) !== head);
}

/** Drops a reference, and frees whatever only that kept alive. 0 is ignored. */
export function release(record: number): void {
  if (record === 0 || Atomics.sub(words, record + COUNT, 1) !== 1) return;
  const dead = [record];
  for (let next = dead.pop(); next !== undefined; next = dead.pop()) {
    const links = words[next + SHAPE] >>> CLASS_BITS;
    for (let field = 0; field < links; field++) {
      const linked = words[next + field];
      if (linked !== 0 && Atomics.sub(words, linked + COUNT, 1) === 1) dead.push(linked);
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
      free(record);
      record = next;
    }
    takenLists[sizeClass] = 0;
  });
}
