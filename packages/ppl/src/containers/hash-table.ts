/**
 * The table under the unordered containers: many small chained tables, called stripes, each with a
 * spin lock and buckets of its own. A stripe grows by itself, so there is never a lock around the
 * whole. Everything in a stripe changes only under its lock, which covers no user code or codec.
 */
import {
  Table,
  decodesTo,
  defineRecord,
  describeValue,
  encode,
  field,
  keepingAlive,
  release,
  retain,
  type Handle,
} from '@concrt/scheduler/internal';
import { hashOfKey } from './key-hash';
import { allocateAround } from './slots';

/** What the unordered containers take as a key. Keys are equal as they are in a `Map`. */
export type Key = string | number | bigint | boolean | symbol | null | undefined;

const STRIPE_BITS = 6;
export const STRIPES = 2 ** STRIPE_BITS;
const FIRST_BUCKETS = 4;

const STRIPE = defineRecord(
  {
    lock: field.spinLock(),
    count: field.word('under its lock'),
    bucketCount: field.word('under its lock'),
    /** Counts removals, so that an entry found earlier is known to be there still. */
    removals: field.word('under its lock'),
  },
  // Fills its cache line.
  { spareWords: 12 },
);

const UNDER_LOCK = "under its stripe's lock";
/** A link to each stripe's buckets, and each bucket's link to its newest entry. */
const TABLE = new Table(field.link(UNDER_LOCK), STRIPE);
const BUCKETS = new Table(field.link(UNDER_LOCK));

export const ENTRY = defineRecord({
  /** First, so that an entry serves as the bucket of those after it. */
  next: field.link(UNDER_LOCK),
  key: field.link('its maker'),
  /** 0 in a set. */
  value: field.link(UNDER_LOCK),
  hash: field.word('its maker'),
});

export function makeTable(): number {
  return TABLE.allocate(STRIPES);
}

const stripeOf = (table: number, index: number): number => TABLE.rowAt(table, STRIPES, index);

function refuseKey(key: unknown): never {
  throw new TypeError(
    `A key must be a primitive, but is ${describeValue(key)}, which each thread would have its own ` +
      'copy of. Use its id, or a string made from it.',
  );
}

/** One key's place in the table. Its methods need the stripe's lock, except the two that take it. */
export class Lookup {
  private readonly hash: number;
  private readonly buckets: number;
  private readonly stripe: number;
  /** What `holdValue` found, and the stripe's removals then. */
  private entry = 0;
  private removals = 0;

  constructor(
    table: number,
    private readonly key: unknown,
  ) {
    if (typeof key === 'function' || (typeof key === 'object' && key !== null)) refuseKey(key);
    this.hash = hashOfKey(key);
    this.buckets = table + (this.hash >>> (32 - STRIPE_BITS));
    this.stripe = stripeOf(table, this.hash >>> (32 - STRIPE_BITS));
  }

  locked<Result>(action: () => Result): Result {
    return STRIPE.lock.with(this.stripe, action);
  }

  /** Takes the lock. Returns the blob of the key's value, which the caller then holds, or 0. */
  holdValue(): number {
    STRIPE.lock.lock(this.stripe);
    try {
      this.entry = this.find();
      this.removals = STRIPE.removals.get(this.stripe);
      return this.entry && retain(ENTRY.value.get(this.entry));
    } finally {
      STRIPE.lock.unlock(this.stripe);
    }
  }

  /**
   * Takes the lock, and stores a value if the key still has the one that `holdValue` gave. Holding
   * that keeps its address from being reused, so equal means unchanged.
   */
  replaceValue(held: number, value: number): boolean {
    STRIPE.lock.lock(this.stripe);
    try {
      const isStillThere = this.entry !== 0 && STRIPE.removals.get(this.stripe) === this.removals;
      const entry = isStillThere ? this.entry : this.find();
      if ((entry && ENTRY.value.get(entry)) !== held) return false;
      this.put(entry, value);
      return true;
    } finally {
      STRIPE.lock.unlock(this.stripe);
    }
  }

  /** Gives a value to an entry, or with 0 to a new one. */
  put(entry: number, value: number): void {
    if (entry === 0) return this.add(value);
    const old = ENTRY.value.get(entry);
    ENTRY.value.set(entry, retain(value));
    release(old);
  }

  /** The first link, from `link` on, that leads to an entry with this key; 0 if there is none. */
  private seek(link: number): number {
    for (let entry; link !== 0 && (entry = BUCKETS.link.get(link)) !== 0; link = entry) {
      if (ENTRY.hash.get(entry) === this.hash && decodesTo(ENTRY.key.get(entry), this.key))
        return link;
    }
    return 0;
  }

  private bucketOf(hash: number): number {
    const first = TABLE.link.get(this.buckets);
    return first && first + (hash & (STRIPE.bucketCount.get(this.stripe) - 1));
  }

  /** The newest entry with this key, or 0. */
  find(): number {
    const link = this.seek(this.bucketOf(this.hash));
    return link && BUCKETS.link.get(link);
  }

  /** Every entry with this key, oldest first. */
  findAll(): number[] {
    const entries: number[] = [];
    for (
      let link = this.seek(this.bucketOf(this.hash));
      link !== 0;
      link = this.seek(BUCKETS.link.get(link))
    ) {
      entries.push(BUCKETS.link.get(link));
    }
    return entries.reverse();
  }

  /** Adds an entry, which takes a reference of its own to the value. */
  add(value: number): void {
    if (STRIPE.count.get(this.stripe) >= STRIPE.bucketCount.get(this.stripe)) this.grow();
    const key = encode(this.key === 0 ? 0 : this.key, 'key');
    const entry = allocateAround(ENTRY, ENTRY.key, key);
    ENTRY.value.set(entry, retain(value));
    ENTRY.hash.set(entry, this.hash);
    this.link(entry);
    STRIPE.count.set(this.stripe, STRIPE.count.get(this.stripe) + 1);
  }

  /** Removes every entry with this key, and says how many. */
  remove(): number {
    let removed = 0;
    for (let link = this.seek(this.bucketOf(this.hash)); link !== 0; link = this.seek(link)) {
      const entry = BUCKETS.link.get(link);
      BUCKETS.link.set(link, ENTRY.next.exchange(entry, 0));
      release(entry);
      removed++;
    }
    STRIPE.count.add(this.stripe, -removed);
    STRIPE.removals.add(this.stripe, removed);
    return removed;
  }

  private link(entry: number): void {
    const bucket = this.bucketOf(ENTRY.hash.get(entry));
    const next = BUCKETS.link.get(bucket);
    BUCKETS.link.set(bucket, entry);
    ENTRY.next.set(entry, next);
  }

  private grow(): void {
    const [old, oldCount] = [TABLE.link.get(this.buckets), STRIPE.bucketCount.get(this.stripe)];
    const entries = entriesIn(old, oldCount);
    const count = Math.max(FIRST_BUCKETS, 2 * oldCount);
    TABLE.link.set(this.buckets, BUCKETS.allocate(count));
    STRIPE.bucketCount.set(this.stripe, count);
    for (let bucket = old; bucket < old + oldCount; bucket++) BUCKETS.link.set(bucket, 0);
    release(old);
    // All first, so that no entry is ever linked from two places with one count.
    for (const entry of entries) ENTRY.next.set(entry, 0);
    for (const entry of entries) this.link(entry);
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

/** Runs an action with a key's place in a table. It takes no lock. */
export function withLookup<Result>(
  table: Handle,
  key: unknown,
  action: (lookup: Lookup) => Result,
): Result {
  return keepingAlive(table, () => action(new Lookup(table.record, key)));
}

export function sizeOf(table: number): number {
  let size = 0;
  for (let stripe = 0; stripe < STRIPES; stripe++)
    size += STRIPE.count.load(stripeOf(table, stripe));
  return size;
}

/** A snapshot of one field or two of each entry in a stripe. The caller holds the blobs. */
export function snapshot(table: number, stripe: number, fields: readonly field.Word[]): number[] {
  const own = stripeOf(table, stripe);
  return STRIPE.lock.with(own, () =>
    entriesIn(TABLE.link.get(table + stripe), STRIPE.bucketCount.get(own)).flatMap((entry) =>
      fields.map((part) => retain(part.get(entry))),
    ),
  );
}

export function clearTable(table: number): void {
  for (let stripe = 0; stripe < STRIPES; stripe++) {
    const own = stripeOf(table, stripe);
    const buckets = STRIPE.lock.with(own, () => {
      STRIPE.count.set(own, 0);
      STRIPE.bucketCount.set(own, 0);
      STRIPE.removals.add(own, 1);
      return TABLE.link.exchange(table + stripe, 0);
    });
    release(buckets);
  }
}
