/**
 * The slices of one loop over unshared data, on their way out and back.
 *
 * The loop's job carries the body and its captures, once. Each slice is a blob of items, which names
 * the job's objects by their numbers. The job's ranges hold one ticket for each waiting slice.
 *
 * The owner lists a slice, adds its ticket, and then counts it in `announced`. Whoever claims a
 * ticket, the owner too, takes the oldest slice. A helper pushes its replies, and the owner takes
 * them all at once. Only then does it let go of the blobs of the slices that they answer.
 */
import { words } from '../memory/arena';
import { CELL } from '../memory/cell';
import { defineRecord, link, word } from '../memory/fields';
import { allocate, release } from '../memory/records';

const SLICES = defineRecord({
  newest: link('the owner'),
  /** Cells, each with a reply. */
  replies: link('helpers push; the owner takes all'),
  /** How many slices have had a ticket, plus `PAUSED` while no more are to be expected. */
  announced: word('the owner'),
  taken: word('whoever has claimed a ticket adds 1'),
});
const PAUSED = 2 ** 30;

export const SLICE = defineRecord({
  older: link('the owner'),
  blob: link('the owner'),
  number: word('the owner'),
  from: word('the owner'),
  to: word('the owner'),
});

export class Slices {
  constructor(readonly record: number) {}

  /** The caller holds the record. */
  static make(): Slices {
    return new Slices(allocate(SLICES));
  }

  /** How many are yet to be taken. */
  get waiting(): number {
    const announced = Atomics.load(words, this.record + SLICES.announced) & ~PAUSED;
    return announced - Atomics.load(words, this.record + SLICES.taken);
  }

  /** Lists a slice, which needs a blob before its ticket. */
  add(from: number, to: number): number {
    const [slice, older] = [allocate(SLICE), words[this.record + SLICES.newest]];
    words[slice + SLICE.older] = older;
    words[slice + SLICE.number] = older === 0 ? 0 : words[older + SLICE.number] + 1;
    words[slice + SLICE.from] = from;
    words[slice + SLICE.to] = to;
    Atomics.store(words, this.record + SLICES.newest, slice);
    return slice;
  }

  announce(slice: number): void {
    Atomics.store(words, this.record + SLICES.announced, words[slice + SLICE.number] + 1);
    Atomics.notify(words, this.record + SLICES.announced, 1);
  }

  /** Tells the helpers not to wait for more. The next announcement undoes it. */
  pause(): void {
    const at = this.record + SLICES.announced;
    if (words[at] >= PAUSED) return;
    Atomics.or(words, at, PAUSED);
    Atomics.notify(words, at);
  }

  /** Blocks for a while, if none is waiting but more may come. Says whether that was so. */
  awaitNext(milliseconds: number): boolean {
    const at = this.record + SLICES.announced;
    const announced = Atomics.load(words, at);
    if (announced >= PAUSED || this.waiting > 0) return false;
    Atomics.wait(words, at, announced, milliseconds);
    return true;
  }

  /** For the holder of a ticket. */
  take(): number {
    const number = Atomics.add(words, this.record + SLICES.taken, 1);
    let slice = Atomics.load(words, this.record + SLICES.newest);
    while (words[slice + SLICE.number] !== number) slice = words[slice + SLICE.older];
    return slice;
  }

  /** For the owner, once no other thread can read the slice's blob. */
  static empty(slice: number): void {
    release(Atomics.exchange(words, slice + SLICE.blob, 0));
  }

  reply(makeBlob: () => number): void {
    const [cell, at] = [allocate(CELL), this.record + SLICES.replies];
    try {
      words[cell + CELL.item] = makeBlob();
    } catch (error) {
      release(cell);
      throw error;
    }
    let next: number;
    do next = words[cell + CELL.next] = Atomics.load(words, at);
    while (Atomics.compareExchange(words, at, next, cell) !== next);
  }

  /** Calls `read`, which must not throw, with each new reply. */
  takeReplies(read: (blob: number) => void): void {
    const at = this.record + SLICES.replies;
    if (Atomics.load(words, at) === 0) return;
    const first = Atomics.exchange(words, at, 0);
    try {
      for (let cell = first; cell !== 0; cell = words[cell + CELL.next])
        read(words[cell + CELL.item]);
    } finally {
      release(first);
    }
  }
}
