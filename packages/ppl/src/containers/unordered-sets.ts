import { Lookup, type Key } from './hash-table';
import { insertKey } from './quick-access';
import { UnorderedContainer } from './unordered-base';

/** A set of primitives for any number of threads. C++ `concurrent_unordered_set`. Shareable. */
export class ConcurrentUnorderedSet<K extends Key>
  extends UnorderedContainer<K>
  implements Iterable<K>
{
  /** Starts with these. Throws `TypeError` if one is not a primitive. */
  constructor(keys: Iterable<K> = []) {
    super();
    for (const key of keys) this.insert(key);
  }

  /** Adds a key, and says whether it was new. Of racing calls, one is told so. C++ `insert`. */
  insert(key: K): boolean {
    return insertKey(this, key, 0);
  }

  /** Removes a key, and says whether it was there. C++ `unsafe_erase`, but safe. */
  delete(key: K): boolean {
    return new Lookup(this, key).remove() > 0;
  }

  /** The same as `keys`. */
  [Symbol.iterator](): IterableIterator<K> {
    return this.keys();
  }
}

/** A set that keeps repeats. C++ `concurrent_unordered_multiset`. Shareable. */
export class ConcurrentUnorderedMultiset<K extends Key>
  extends UnorderedContainer<K>
  implements Iterable<K>
{
  /** Starts with these. Throws `TypeError` if one is not a primitive. */
  constructor(keys: Iterable<K> = []) {
    super();
    for (const key of keys) this.insert(key);
  }

  /** Adds a key, and so always returns true. C++ `insert`. */
  insert(key: K): true {
    new Lookup(this, key).add(0);
    return true;
  }

  /** Removes every repeat of a key, and says how many. C++ `unsafe_erase`, but safe. */
  delete(key: K): number {
    return new Lookup(this, key).remove();
  }

  /** The same as `keys`. */
  [Symbol.iterator](): IterableIterator<K> {
    return this.keys();
  }
}
