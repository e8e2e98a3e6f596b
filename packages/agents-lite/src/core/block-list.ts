/** One of a block's lists of other blocks, each with a number beside it. */
import { Table, defineRecord, field, release, retain } from '@concrt/scheduler/internal';
import { BLOCK } from './block-record';
import { entityOf, type Entity } from './entity';

type Entry = readonly [record: number, note: number];

export const NOTE = defineRecord({ value: field.word("under the owner's lock") });
const LIST = new Table(field.link('its maker'), NOTE);

export class BlockList<Block extends Entity> {
  private cached: Block[] = [];
  private cachedVersion = 0;

  constructor(
    private readonly owner: number,
    private readonly link: field.Word,
    private readonly count: field.Word,
  ) {}

  get length(): number {
    return this.count.load(this.owner);
  }

  /** Where the note beside a block is, or 0 if the block is not listed. Needs the lock. */
  noteOf(record: number): number {
    const [list, length] = [this.link.get(this.owner), this.count.get(this.owner)];
    for (let at = 0; at < length; at++) {
      if (LIST.link.get(list + at) === record) return LIST.rowAt(list, length, at);
    }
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
    const [list, length] = [this.link.get(this.owner), this.count.get(this.owner)];
    return Array.from({ length }, (_, at) => [
      LIST.link.get(list + at),
      NOTE.value.get(LIST.rowAt(list, length, at)),
    ]);
  }

  private replace(entries: readonly Entry[]): void {
    const { length } = entries;
    const list = length && LIST.allocate(length);
    entries.forEach(([record, note], at) => {
      LIST.link.set(list + at, retain(record));
      NOTE.value.set(LIST.rowAt(list, length, at), note);
    });
    release(this.link.exchange(this.owner, list));
    this.count.store(this.owner, length);
    BLOCK.listsVersion.add(this.owner, 1);
  }

  /** A snapshot, as this thread's objects. Takes the lock. */
  blocks(): readonly Block[] {
    if (BLOCK.listsVersion.load(this.owner) === this.cachedVersion) return this.cached;
    const [version, records] = BLOCK.lock.with(this.owner, () => {
      return [
        BLOCK.listsVersion.get(this.owner),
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
