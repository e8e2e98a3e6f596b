import {
  consume,
  decode,
  encode,
  release,
  requireFunction,
  retain,
} from '@concrt/scheduler/internal';
import { ENTRY, STRIPES, snapshot, withLookup, type Key, type Lookup } from './hash-table';
import { consumeAll } from './slots';
import { UnorderedContainer, removeAll } from './unordered-base';

const LABEL = "a map's value";

/** Encodes a value, and runs an action with its blob under the lock. */
function storing<Result>(lookup: Lookup, value: unknown, action: (blob: number) => Result): Result {
  const blob = encode(value, LABEL);
  try {
    return lookup.locked(() => action(blob));
  } finally {
    release(blob);
  }
}

/**
 * What the two maps have in common. They hold copies: storing a value that cannot be copied throws
 * `CaptureError`, and changing one that was read does not change the map.
 */
export abstract class UnorderedMapBase<K extends Key, Value>
  extends UnorderedContainer<K>
  implements Iterable<[K, Value]>
{
  /** Each key with its value, in no fixed order. Changes made meanwhile may or may not show. */
  *entries(): IterableIterator<[K, Value]> {
    for (let stripe = 0; stripe < STRIPES; stripe++) {
      const flat = consumeAll(snapshot(this.record, stripe, [ENTRY.key, ENTRY.value]));
      for (let at = 0; at < flat.length; at += 2) yield [flat[at] as K, flat[at + 1] as Value];
    }
  }

  /** Each value, as `entries` gives them. */
  *values(): IterableIterator<Value> {
    for (const [, value] of this.entries()) yield value;
  }

  /** The same as `entries`. */
  [Symbol.iterator](): IterableIterator<[K, Value]> {
    return this.entries();
  }
}

/** A map for any number of threads. C++ `concurrent_unordered_map`. Shareable. */
export class ConcurrentUnorderedMap<K extends Key, Value> extends UnorderedMapBase<K, Value> {
  /** Starts with copies of these. Throws `CaptureError` if one cannot be copied. */
  constructor(entries: Iterable<readonly [K, Value]> = []) {
    super();
    for (const [key, value] of entries) this.set(key, value);
  }

  /** Adds an entry unless the key has one, and says whether it did. C++ `insert`. */
  insert(key: K, value: Value): boolean {
    return withLookup(this, key, (lookup) =>
      storing(lookup, value, (blob) => {
        const isNew = lookup.find() === 0;
        if (isNew) lookup.add(blob);
        return isNew;
      }),
    );
  }

  /** A copy of the key's value, or undefined. C++ `find`. */
  get(key: K): Value | undefined {
    return consume(withLookup(this, key, (lookup) => lookup.holdValue())) as Value | undefined;
  }

  /** Adds or replaces the key's value. C++ assignment through `operator[]`. */
  set(key: K, value: Value): this {
    withLookup(this, key, (lookup) =>
      storing(lookup, value, (blob) => lookup.put(lookup.find(), blob)),
    );
    return this;
  }

  /**
   * Replaces the key's value with what `change` makes of it, with no other write in between. No
   * lock is held meanwhile, so `change` is called again if another thread got there first.
   * @param change gets a copy of the value, or undefined if there is none
   * @returns the new value
   * @throws whatever `change` throws, and leaves the map as it was
   */
  update(key: K, change: (current: Value | undefined) => Value): Value {
    requireFunction(change, "update's function");
    return withLookup(this, key, (lookup) => {
      for (;;) {
        const old = lookup.holdValue();
        let blob = 0;
        try {
          const next = change(old === 0 ? undefined : (decode(old) as Value));
          blob = encode(next, LABEL);
          if (lookup.replaceValue(old, blob)) return next;
        } finally {
          release(old);
          release(blob);
        }
      }
    });
  }

  /** Removes the key's entry, and says whether there was one. C++ `unsafe_erase`, but safe. */
  delete(key: K): boolean {
    return removeAll(this, key) > 0;
  }
}

/** A map with any number of values for a key. C++ `concurrent_unordered_multimap`. Shareable. */
export class ConcurrentUnorderedMultimap<K extends Key, Value> extends UnorderedMapBase<K, Value> {
  /** Starts with copies of these. Throws `CaptureError` if one cannot be copied. */
  constructor(entries: Iterable<readonly [K, Value]> = []) {
    super();
    for (const [key, value] of entries) this.insert(key, value);
  }

  /** Adds an entry, and so always returns true. C++ `insert`. */
  insert(key: K, value: Value): true {
    withLookup(this, key, (lookup) => storing(lookup, value, (blob) => lookup.add(blob)));
    return true;
  }

  /** Copies of the key's values, oldest first. C++ `equal_range`. */
  equalRange(key: K): Value[] {
    const hold = (lookup: Lookup) =>
      lookup.findAll().map((entry) => retain(ENTRY.value.get(entry)));
    return consumeAll(
      withLookup(this, key, (lookup) => lookup.locked(() => hold(lookup))),
    ) as Value[];
  }

  /** The same as `equalRange`. */
  get(key: K): Value[] {
    return this.equalRange(key);
  }

  /** Removes the key's entries, and says how many. C++ `unsafe_erase`, but safe. */
  delete(key: K): number {
    return removeAll(this, key);
  }
}
