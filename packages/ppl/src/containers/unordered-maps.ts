import { consume, encode, release, requireFunction } from '@concrt/scheduler/internal';
import { Lookup, STRIPES, snapshot, type Key } from './hash-table';
import { VALUE_LABEL, holdValue, insertKey, setValue, updateValue } from './quick-access';
import { consumeAll } from './slots';
import { UnorderedContainer } from './unordered-base';

/** Runs an action with the blob of a value. */
function storing<Result>(value: unknown, action: (blob: number) => Result): Result {
  const blob = encode(value, VALUE_LABEL);
  try {
    return action(blob);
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
      const [keys, values] = snapshot(this.record, stripe, true);
      for (let at = 0; at < keys.length; at++) yield [keys[at] as K, values[at] as Value];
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
    return storing(value, (blob) => insertKey(this, key, blob));
  }

  /** A copy of the key's value, or undefined. C++ `find`. */
  get(key: K): Value | undefined {
    return consume(holdValue(this, key)) as Value | undefined;
  }

  /** Adds or replaces the key's value. C++ assignment through `operator[]`. */
  set(key: K, value: Value): this {
    storing(value, (blob) => setValue(this, key, blob));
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
    return updateValue(this, key, change);
  }

  /** Removes the key's entry, and says whether there was one. C++ `unsafe_erase`, but safe. */
  delete(key: K): boolean {
    return new Lookup(this, key).remove() > 0;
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
    storing(value, (blob) => new Lookup(this, key).add(blob));
    return true;
  }

  /** Copies of the key's values, oldest first. C++ `equal_range`. */
  equalRange(key: K): Value[] {
    return consumeAll(new Lookup(this, key).holdValues()) as Value[];
  }

  /** The same as `equalRange`. */
  get(key: K): Value[] {
    return this.equalRange(key);
  }

  /** Removes the key's entries, and says how many. C++ `unsafe_erase`, but safe. */
  delete(key: K): number {
    return new Lookup(this, key).remove();
  }
}
