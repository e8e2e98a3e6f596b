/**
 * Where a map's values are. Eight cells share a cache line with their lock, apart from the keys, so
 * that changing a value costs other threads that one line and no search is slowed.
 *
 * A line lives as long as its table. So a thread may lock a cell that has since gone to another key,
 * and find that out afterwards.
 */
import { allocate, defineRecord, field, retain } from '@concrt/scheduler/internal';

const INDEX_BITS = 3;
const CELLS = 2 ** INDEX_BITS;

const LINE = defineRecord(
  {
    older: field.link('its maker'),
    /** A blob. A free cell has the next free one, negated so that it counts as no link. */
    values: field.link('under its lock', CELLS),
    lock: field.spinLock(),
  },
  // With its header, it fills a cache line.
  { spareWords: 4 },
);

/** A cell is named by its line and its index there. */
const lineOf = (cell: number): number => cell >> INDEX_BITS;
const placeOf = (cell: number): number => lineOf(cell) + (cell & (CELLS - 1));

/** Makes a line of free cells, puts it at the head of a list of lines, and returns its first cell. */
export function addLine(list: field.Word, record: number): number {
  const line = allocate(LINE);
  const first = line << INDEX_BITS;
  for (let cell = first; cell < first + CELLS - 1; cell++) writeCell(cell, -(cell + 1));
  LINE.older.set(line, list.exchange(record, line));
  return first;
}

export const lockCell = (cell: number): void => LINE.lock.lock(lineOf(cell));
export const unlockCell = (cell: number): void => LINE.lock.unlock(lineOf(cell));

/** Without the lock, only a blob that needs no counting is of use. */
export const readCell = (cell: number): number => LINE.values.get(placeOf(cell));
export const writeCell = (cell: number, blob: number): void => LINE.values.set(placeOf(cell), blob);

/** Takes the lock. The caller holds the blob. */
export function holdCell(cell: number): number {
  return LINE.lock.with(lineOf(cell), () => retain(readCell(cell)));
}

/** Takes the lock. The caller's reference to the new blob becomes one to the old. */
export function exchangeCell(cell: number, blob: number): number {
  return LINE.lock.with(lineOf(cell), () => {
    const old = readCell(cell);
    writeCell(cell, blob);
    return old;
  });
}
