/** One of a block's lists of other blocks. Only adding needs room in the store. */
import { Table, field, release, retain } from '@concrt/scheduler/internal';
import { BLOCK } from './block-record';
import { entityOf, type Entity } from './entity';

const LIST = new Table(field.link("under the owner's lock"));

export class BlockList<Block extends Entity> {
  private cached: Block[] = [];
  private cachedVersion = 0;

  /** @param blockOf the block that an entry stands for, if it is not the entry itself */
  constructor(
    private readonly owner: number,
    private readonly link: field.Word,
    private readonly count: field.Word,
    private readonly blockOf = (entry: number): number => entry,
  ) {}

  get length(): number {
    return this.count.load(this.owner);
  }

  private indexOf(block: number): number {
    const [list, length] = [this.link.get(this.owner), this.count.get(this.owner)];
    for (let at = 0; at < length; at++) {
      if (this.blockOf(LIST.link.get(list + at)) === block) return at;
    }
    return -1;
  }

  /** A block's entry, or 0 if it is not listed. Needs the lock. */
  entryFor(block: number): number {
    const at = this.indexOf(block);
    return at < 0 ? 0 : LIST.link.get(this.link.get(this.owner) + at);
  }

  /** Needs the lock. */
  add(entry: number): void {
    const { length } = this;
    const [old, list] = [this.link.get(this.owner), LIST.allocate(length + 1)];
    for (let at = 0; at < length; at++) LIST.link.set(list + at, LIST.link.exchange(old + at, 0));
    LIST.link.set(list + length, retain(entry));
    release(this.link.exchange(this.owner, list));
    this.resize(length + 1);
  }

  /** Returns the block's entry, which the caller then holds, or 0. Needs the lock. */
  remove(block: number): number {
    const [list, last, index] = [this.link.get(this.owner), this.length - 1, this.indexOf(block)];
    if (index < 0) return 0;
    let carried = 0;
    for (let at = last; at >= index; at--) carried = LIST.link.exchange(list + at, carried);
    this.resize(last);
    this.cached = [];
    return carried;
  }

  private resize(length: number): void {
    this.count.store(this.owner, length);
    BLOCK.listsVersion.add(this.owner, 1);
  }

  /** A snapshot, as this thread's objects. Takes the lock. */
  blocks(): readonly Block[] {
    const { owner } = this;
    if (BLOCK.listsVersion.load(owner) === this.cachedVersion) return this.cached;
    const [version, records] = BLOCK.lock.with(owner, () => {
      const hold = (_: unknown, at: number) =>
        retain(this.blockOf(LIST.link.get(this.link.get(owner) + at)));
      return [BLOCK.listsVersion.get(owner), Array.from({ length: this.length }, hold)] as const;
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
