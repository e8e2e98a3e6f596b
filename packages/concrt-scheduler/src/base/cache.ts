const CAPACITY = 10_000;

/**
 * A map of what can be worked out again. Only generated code fills one, so it is simply emptied
 * then, and a hit pays nothing towards an order of eviction.
 */
export class Cache<Key, Value> extends Map<Key, Value> {
  override set(key: Key, value: Value): this {
    if (this.size >= CAPACITY && !this.has(key)) this.clear();
    return super.set(key, value);
  }

  /** The key's value, which is made now if it has none. */
  obtain(key: Key, make: (key: Key) => Value): Value {
    const known = this.get(key);
    if (known !== undefined || this.has(key)) return known as Value;
    const made = make(key);
    this.set(key, made);
    return made;
  }
}
