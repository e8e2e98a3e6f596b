/**
 * Reaches a key that is in a table without its stripe's lock, and else leaves it to a `Lookup`.
 *
 * A search writes nothing shared. It may wander into freed records, so what it found counts only if
 * the stripe's version was even before it and is the same after it. That second look follows an
 * atomic read-and-write, which no processor lets a read cross.
 *
 * A value changes, or gains a reference, under its cell's lock and after such a look. A remover
 * changes the version before it takes that lock, so no value goes into a cell that its key has left.
 */
import { decode, encode, field, release, retain, type Handle } from '@concrt/scheduler/internal';
import {
  BUCKETS,
  ENTRY,
  Lookup,
  STRIPE,
  bucketOf,
  indexOfHash,
  replaceIf,
  stripeOf,
} from './hash-table';
import { isPackedIn, pack } from './packed-key';
import { lockCell, readCell, unlockCell } from './value-cells';

// V8 inlines these, and not the codec.
const { blobOfInteger, integerIn } = field;

export const VALUE_LABEL = "a map's value";
/** Only repeated keys make a chain this long. */
const MAX_STEPS = 16;
const ABSENT = -1;
const UNSURE = -2;

/** Of this thread's latest search. */
const latest = { stripe: 0, version: 0 };
const fence = new Int32Array(1);

const isCurrent = (): boolean => STRIPE.version.get(latest.stripe) === latest.version;

function confirm(): boolean {
  Atomics.exchange(fence, 0, 0);
  return isCurrent();
}

/** The key's cell, which is 0 in a set, or `ABSENT` or `UNSURE`. */
function search(table: number, key: unknown): number {
  const hash = pack(key);
  const stripe = stripeOf(table, indexOfHash(hash));
  const version = STRIPE.version.load(stripe);
  latest.stripe = stripe;
  latest.version = version;
  if ((version & 1) !== 0 || typeof key === 'symbol') return UNSURE;
  let link = bucketOf(table, hash);
  if (link === 0) return ABSENT;
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const entry = BUCKETS.link.get(link);
    if (entry === 0) return ABSENT;
    // This proves nothing, but keeps the search from straying far.
    if (STRIPE.version.get(stripe) !== version) break;
    if (ENTRY.hash.get(entry) === hash && isPackedIn(ENTRY.words, entry)) {
      const cell = ENTRY.cell.get(entry);
      return STRIPE.version.get(stripe) === version ? cell : UNSURE;
    }
    link = entry;
  }
  return UNSURE;
}

export function hasKey(table: Handle, key: unknown): boolean {
  const cell = search(table.record, key);
  return cell !== UNSURE && confirm() ? cell !== ABSENT : new Lookup(table, key).has();
}

/** Adds an entry unless the key has one, and says whether it did. The value is 0 in a set. */
export function insertKey(table: Handle, key: unknown, value: number): boolean {
  if (search(table.record, key) >= 0 && confirm()) return false;
  return new Lookup(table, key).put(value, 0);
}

/** For the cell of the latest search, once that is confirmed. */
function holdCounted(table: Handle, key: unknown, cell: number): number {
  lockCell(cell);
  try {
    if (isCurrent()) return retain(readCell(cell));
  } finally {
    unlockCell(cell);
  }
  return new Lookup(table, key).holdValue();
}

/** The blob of the key's value, which the caller then holds, or 0. */
export function holdValue(table: Handle, key: unknown): number {
  const cell = search(table.record, key);
  const blob = cell > 0 ? readCell(cell) : 0;
  if (cell === UNSURE || !confirm()) return new Lookup(table, key).holdValue();
  return blob > 0 ? holdCounted(table, key, cell) : blob;
}

/** The table takes a reference of its own. */
export function setValue(table: Handle, key: unknown, value: number): void {
  const cell = search(table.record, key);
  if (cell > 0 && confirm() && replaceIf(cell, latest.stripe, latest.version, value, undefined))
    return;
  new Lookup(table, key).put(value);
}

const valueOf = (blob: number): unknown => (blob === 0 ? undefined : decode(blob));

/** Holds no lock while `change` runs, and so calls it again if the value has changed meanwhile. */
export function updateValue<Value>(
  table: Handle,
  key: unknown,
  change: (current: Value | undefined) => Value,
): Value {
  for (;;) {
    const cell = search(table.record, key);
    const { stripe, version } = latest;
    let old = cell > 0 ? readCell(cell) : 0;
    const isSure = cell !== UNSURE && confirm();
    if (!isSure) old = new Lookup(table, key).holdValue();
    else if (old > 0) old = holdCounted(table, key, cell);
    let blob = 0;
    try {
      const next = change((old < 0 ? integerIn(old) : valueOf(old)) as Value | undefined);
      blob = blobOfInteger(next) || encode(next, VALUE_LABEL);
      if (isSure && cell > 0 && replaceIf(cell, stripe, version, blob, old)) return next;
      if (new Lookup(table, key).put(blob, old)) return next;
    } finally {
      if (old > 0) release(old);
      if (blob > 0) release(blob);
    }
  }
}
