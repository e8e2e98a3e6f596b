/** One of a block's lists of other blocks, each with a number beside it. */
import { allocate, release, retain, withSpinLock, words } from '@concrt/scheduler/internal';
import { entityOf, type Entity } from './entity';
import { LISTS_VERSION, LIST_LENGTHS, LOCK, TARGETS } from './layout';

type Entry = readonly [record: number, note: number];

export class BlockList<Block extends Entity> {
  private readonly link: number;
  private readonly lengthWord: number;
  private cached: Block[] = [];
  private cachedVersion = 0;

  constructor(
    private readonly owner: number,
    field: number,
  ) {
    this.link = owner + field;
    this.lengthWord = owner + LIST_LENGTHS + field - TARGETS;
  }

  get length(): number {
    return Atomics.load(words, this.lengthWord);
  }

  /** The word beside a block, or 0 if the block is not listed. Needs the lock. */
  noteOf(record: number): number {
    const [first, length] = [words[this.link], words[this.lengthWord]];
    for (let at = first; at < first + length; at++) if (words[at] === record) return at + length;
    return 0;
  }

  /** Needs the lock. */
  add(record: number): void {
    this.replace([...this.entries(), [record, 0]]);
  }

  /** Needs the lock. */
  remove(record: number): void {
    this.replace(this.entries().filter(([listed]) => listed !== record));
  }

  private entries(): Entry[] {
    const [first, length] = [words[this.link], words[this.lengthWord]];
    return Array.from({ length }, (_, at) => [words[first + at], words[first + length + at]]);
  }

  private replace(entries: readonly Entry[]): void {
    const { length } = entries;
    const list = length && allocate(2 * length, length);
    entries.forEach(([record, note], at) => {
      words[list + at] = retain(record);
      words[list + length + at] = note;
    });
    release(Atomics.exchange(words, this.link, list));
    Atomics.store(words, this.lengthWord, length);
    Atomics.add(words, this.owner + LISTS_VERSION, 1);
  }

  /** A snapshot, as this thread's objects. Takes the lock. */
  blocks(): readonly Block[] {
    if (Atomics.load(words, this.owner + LISTS_VERSION) === this.cachedVersion) return this.cached;
    const [version, records] = withSpinLock(this.owner + LOCK, () => {
      return [
        words[this.owner + LISTS_VERSION],
        this.entries().map(([record]) => retain(record)),
      ] as const;
    });
    try {
      this.cached = records.map((record) => entityOf(record) as Block);
      this.cachedVersion = version;
      return this.cached;
    } finally {
      records.forEach(release);
    }
  }
}
