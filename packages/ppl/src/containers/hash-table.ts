/**
 * The table under the unordered containers: many small chained tables, called stripes, each with a
 * spin lock and buckets of its own. A stripe grows by itself, so there is never a lock around the
 * whole. No lock covers user code.
 *
 * Entries come and go under the stripe's lock. Its `version` is odd while any are being removed or
 * moved, which lets `quick-access.ts`, where the protocol is, do without the lock.
 */
import {
  Table,
  allocate,
  allocateCollecting,
  decode,
  defineRecord,
  encode,
  field,
  release,
  retain,
  type Handle,
} from '@concrt/scheduler/internal';
import { isPackedIn, pack, packed, unpackString } from './packed-key';
import {
  addLine,
  exchangeCell,
  holdCell,
  lockCell,
  readCell,
  unlockCell,
  writeCell,
} from './value-cells';

/** What the unordered containers take as a key. Keys are equal as they are in a `Map`. */
export type Key = string | number | bigint | boolean | symbol | null | undefined;

const STRIPE_BITS = 6;
export const STRIPES = 2 ** STRIPE_BITS;
const FIRST_BUCKETS = 4;
/** At least. A bucket is far smaller than an entry, and each step along a chain may miss the cache. */
const BUCKETS_PER_ENTRY = 2;

export const STRIPE = defineRecord(
  {
    lock: field.spinLock(),
    count: field.word('under its lock'),
    bucketCount: field.word('under its lock'),
    version: field.word('under its lock'),
    freeCell: field.word('under its lock'),
  },
  // Fills its cache line.
  { spareWords: 11 },
);

const UNDER_LOCK = "under its stripe's lock";
const TABLE = defineRecord({
  buckets: field.link(UNDER_LOCK, STRIPES),
  /** Each stripe's newest line of cells. */
  lines: field.link(UNDER_LOCK, STRIPES),
  stripes: field.embedded(STRIPE, STRIPES),
});
/** Each bucket's link to its newest entry. */
export const BUCKETS = new Table(field.link(UNDER_LOCK));

export const ENTRY = defineRecord({
  /** First, so that an entry serves as the bucket of those after it. */
  next: field.link(UNDER_LOCK),
  /** 0 for a string, which its words give back. */
  key: field.link('its maker'),
  hash: field.word('its maker'),
  /** 0 in a set. */
  cell: field.word('its maker'),
  /** Last, as the packed key may have any number. */
  words: field.word('its maker', 0),
});

export function makeTable(): number {
  return allocate(TABLE);
}

export const stripeOf = (table: number, index: number): number =>
  table + TABLE.stripes + index * STRIPE.wordCount;

export const indexOfHash = (hash: number): number => hash >>> (32 - STRIPE_BITS);

/** The address of a hash's bucket, or 0 if its stripe has none. */
export function bucketOf(table: number, hash: number): number {
  const index = indexOfHash(hash);
  const first = TABLE.buckets.get(table + index);
  return first && first + (hash & (STRIPE.bucketCount.get(stripeOf(table, index)) - 1));
}

/** Needs the stripe's lock. If the action is cut off, searches take the lock until the next change. */
function changing(stripe: number, action: () => void): void {
  const version = (STRIPE.version.get(stripe) + 1) | 1;
  STRIPE.version.exchange(stripe, version);
  action();
  STRIPE.version.store(stripe, version + 1);
}

/** Frees an entry's cell and value. Only while its stripe is changing. */
function vacate(entry: number, stripe: number): void {
  const cell = ENTRY.cell.get(entry);
  if (cell === 0) return;
  const value = exchangeCell(cell, -STRIPE.freeCell.get(stripe));
  STRIPE.freeCell.set(stripe, cell);
  release(value);
}

/**
 * Takes a cell's lock, and gives it a value if its stripe still has this version. Says whether it did.
 * @param expected only if it has this blob. The caller holds that, which keeps its address from
 * being reused, so equal means unchanged.
 */
export function replaceIf(
  cell: number,
  stripe: number,
  version: number,
  value: number,
  expected: number | undefined,
): boolean {
  let old: number;
  lockCell(cell);
  try {
    old = readCell(cell);
    if (STRIPE.version.get(stripe) !== version || old !== (expected ?? old)) return false;
    writeCell(cell, retain(value));
  } finally {
    unlockCell(cell);
  }
  if (old > 0) release(old);
  return true;
}

/**
 * One key's place in a table. Each public method takes the stripe's lock. Call it at once, before
 * anything can pack another key.
 */
export class Lookup {
  private readonly hash: number;
  /** Where the table's links for this stripe are. */
  private readonly column: number;
  private readonly stripe: number;

  /**
   * @param owner is kept alive, since a new entry may force a collection
   * @throws TypeError if the key is not a primitive
   */
  constructor(
    private readonly owner: Handle,
    private readonly key: unknown,
  ) {
    this.hash = pack(key);
    this.column = owner.record + indexOfHash(this.hash);
    this.stripe = stripeOf(owner.record, indexOfHash(this.hash));
  }

  has(): boolean {
    return this.locked(() => this.find() !== 0);
  }

  count(): number {
    return this.locked(() => this.findAll().length);
  }

  /** The blobs of the key's values, oldest first. The caller holds them. */
  holdValues(): number[] {
    return this.locked(() => this.findAll().map((entry) => holdCell(ENTRY.cell.get(entry))));
  }

  /** The blob of the key's newest value, which the caller then holds, or 0. */
  holdValue(): number {
    return this.locked(() => {
      const entry = this.find();
      return entry && holdCell(ENTRY.cell.get(entry));
    });
  }

  /**
   * Gives the key a value, with a reference of its own, and says whether it did.
   * @param expected only if the key has this blob, or with 0 no entry
   */
  put(value: number, expected?: number): boolean {
    return this.locked(() => {
      const entry = this.find();
      if (entry === 0 && !expected) this.addEntry(value);
      if (entry === 0) return !expected;
      const { stripe } = this;
      const version = STRIPE.version.get(stripe);
      return expected !== 0 && replaceIf(ENTRY.cell.get(entry), stripe, version, value, expected);
    });
  }

  /** Adds an entry, whatever others the key has. The value is 0 in a set. */
  add(value: number): void {
    this.locked(() => this.addEntry(value));
  }

  /** Removes every entry with this key, and says how many. */
  remove(): number {
    const { stripe } = this;
    return this.locked(() => {
      const count = STRIPE.count.get(stripe);
      const first = this.seek(bucketOf(this.owner.record, this.hash));
      if (first === 0) return 0;
      changing(stripe, () => {
        for (let link = first; link !== 0; link = this.seek(link)) {
          const entry = BUCKETS.link.get(link);
          BUCKETS.link.set(link, ENTRY.next.exchange(entry, 0));
          STRIPE.count.set(stripe, STRIPE.count.get(stripe) - 1);
          vacate(entry, stripe);
          release(entry);
        }
      });
      return count - STRIPE.count.get(stripe);
    });
  }

  private locked<Result>(action: () => Result): Result {
    return STRIPE.lock.with(this.stripe, action);
  }

  private isKeyOf(entry: number): boolean {
    if (ENTRY.hash.get(entry) !== this.hash || !isPackedIn(ENTRY.words, entry)) return false;
    return typeof this.key !== 'symbol' || decode(ENTRY.key.get(entry)) === this.key;
  }

  /** The first link, from `link` on, that leads to an entry with this key; 0 if there is none. */
  private seek(link: number): number {
    for (let entry; link !== 0 && (entry = BUCKETS.link.get(link)) !== 0; link = entry)
      if (this.isKeyOf(entry)) return link;
    return 0;
  }

  /** The newest entry with this key, or 0. */
  private find(): number {
    const link = this.seek(bucketOf(this.owner.record, this.hash));
    return link && BUCKETS.link.get(link);
  }

  /** Every entry with this key, oldest first. */
  private findAll(): number[] {
    const entries: number[] = [];
    for (
      let link = this.seek(bucketOf(this.owner.record, this.hash));
      link !== 0;
      link = this.seek(BUCKETS.link.get(link))
    ) {
      entries.push(BUCKETS.link.get(link));
    }
    return entries.reverse();
  }

  /** Whatever may find the store full comes before the first change that shows. */
  private addEntry(value: number): void {
    const { stripe } = this;
    if (BUCKETS_PER_ENTRY * STRIPE.count.get(stripe) >= STRIPE.bucketCount.get(stripe)) this.grow();
    if (value !== 0 && STRIPE.freeCell.get(stripe) === 0)
      STRIPE.freeCell.set(stripe, addLine(TABLE.lines, this.column));
    const entry = this.makeEntry();
    if (value !== 0) {
      const cell = STRIPE.freeCell.get(stripe);
      STRIPE.freeCell.set(stripe, -readCell(cell));
      writeCell(cell, retain(value));
      ENTRY.cell.set(entry, cell);
    }
    // One store shows it whole. The entry behind it has two links until then, and so two counts.
    const bucket = bucketOf(this.owner.record, this.hash);
    const next = retain(BUCKETS.link.get(bucket));
    ENTRY.next.set(entry, next);
    BUCKETS.link.store(bucket, entry);
    STRIPE.count.set(stripe, STRIPE.count.get(stripe) + 1);
    release(next);
  }

  private makeEntry(): number {
    const { key } = this;
    const { words, length } = packed;
    const entry = allocateCollecting(ENTRY, length);
    for (let at = 0; at < length; at++) ENTRY.words.set(entry + at, words[at]);
    ENTRY.hash.set(entry, this.hash);
    try {
      if (typeof key !== 'string') ENTRY.key.set(entry, encode(key === 0 ? 0 : key, 'key'));
      return entry;
    } catch (error) {
      release(entry);
      throw error;
    }
  }

  private link(entry: number): void {
    const bucket = bucketOf(this.owner.record, ENTRY.hash.get(entry));
    const next = BUCKETS.link.get(bucket);
    BUCKETS.link.set(bucket, entry);
    ENTRY.next.set(entry, next);
  }

  private grow(): void {
    const { column, stripe } = this;
    const [old, oldCount] = [TABLE.buckets.get(column), STRIPE.bucketCount.get(stripe)];
    const entries = entriesIn(old, oldCount);
    const count = Math.max(FIRST_BUCKETS, 2 * oldCount);
    const buckets = BUCKETS.allocate(count);
    changing(stripe, () => {
      TABLE.buckets.set(column, buckets);
      STRIPE.bucketCount.set(stripe, count);
      for (let bucket = old; bucket < old + oldCount; bucket++) BUCKETS.link.set(bucket, 0);
      release(old);
      // All first, so that no entry is ever linked from two places with one count.
      for (const entry of entries) ENTRY.next.set(entry, 0);
      for (const entry of entries) this.link(entry);
    });
  }
}

/** Equal keys come oldest first. */
function entriesIn(buckets: number, count: number): number[] {
  const entries: number[] = [];
  for (let bucket = buckets; bucket < buckets + count; bucket++) {
    for (let entry = BUCKETS.link.get(bucket); entry !== 0; entry = ENTRY.next.get(entry))
      entries.push(entry);
  }
  return entries.reverse();
}

export function sizeOf(table: number): number {
  let size = 0;
  for (let stripe = 0; stripe < STRIPES; stripe++)
    size += STRIPE.count.load(stripeOf(table, stripe));
  return size;
}

function keyOf(entry: number): unknown {
  const blob = ENTRY.key.get(entry);
  return blob === 0 ? unpackString(ENTRY.words, entry) : decode(blob);
}

/** A stripe's keys at one moment, and copies of their values if those are wanted. */
export function snapshot(table: number, index: number, hasValues: boolean): [Key[], unknown[]] {
  const stripe = stripeOf(table, index);
  const [entries, blobs] = STRIPE.lock.with(stripe, () => {
    const all = entriesIn(TABLE.buckets.get(table + index), STRIPE.bucketCount.get(stripe));
    return [all.map(retain), hasValues ? all.map((entry) => holdCell(ENTRY.cell.get(entry))) : []];
  });
  try {
    return [entries.map(keyOf) as Key[], blobs.map((blob) => decode(blob))];
  } finally {
    entries.forEach(release);
    blobs.forEach(release);
  }
}

export function clearTable(table: number): void {
  for (let index = 0; index < STRIPES; index++) {
    const stripe = stripeOf(table, index);
    const buckets = STRIPE.lock.with(stripe, () => {
      const old = TABLE.buckets.get(table + index);
      const entries = entriesIn(old, STRIPE.bucketCount.get(stripe));
      changing(stripe, () => {
        TABLE.buckets.set(table + index, 0);
        STRIPE.bucketCount.set(stripe, 0);
        STRIPE.count.set(stripe, 0);
        for (const entry of entries) vacate(entry, stripe);
      });
      return old;
    });
    release(buckets);
  }
}
