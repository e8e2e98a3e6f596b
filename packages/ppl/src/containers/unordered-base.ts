import { Handle } from '@concrt/scheduler/internal';
import { Lookup, STRIPES, clearTable, makeTable, sizeOf, snapshot, type Key } from './hash-table';
import { hasKey } from './quick-access';

/**
 * What the unordered containers have in common. Every method is safe alongside every other, on any
 * thread, and none blocks or notices cancellation. A key that is not a primitive is a `TypeError`.
 */
export abstract class UnorderedContainer<K extends Key> extends Handle {
  constructor() {
    super(makeTable());
  }

  /** The number of entries; only near the truth while other threads are changing it. C++ `size`. */
  get size(): number {
    return sizeOf(this.record);
  }

  /** C++ `empty`. */
  empty(): boolean {
    return this.size === 0;
  }

  /** C++ `find(key) != end()`. */
  has(key: K): boolean {
    return hasKey(this, key);
  }

  /** How many entries have this key. C++ `count`. */
  count(key: K): number {
    return new Lookup(this, key).count();
  }

  /** Removes every entry. C++ `clear`. */
  clear(): void {
    clearTable(this.record);
  }

  /** Each entry's key, in no fixed order. Entries added or removed meanwhile may or may not show. */
  *keys(): IterableIterator<K> {
    for (let stripe = 0; stripe < STRIPES; stripe++)
      yield* snapshot(this.record, stripe, false)[0] as K[];
  }
}
