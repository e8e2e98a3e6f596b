/** Amortised sweeping, for collections whose entries die without notice. */

const LEAST_INTERVAL = 128;

/** How many entries may be added before the next sweep, so that each pays a constant for it. */
export function sweepInterval(survivors: number): number {
  return Math.max(LEAST_INTERVAL, survivors);
}

/** A map that drops its dead entries whenever it has doubled. */
export class SweptMap<Key, Value> extends Map<Key, Value> {
  private sweepSize = LEAST_INTERVAL;

  /** @param dispose lets go of what a dead entry holds, once it has left the map */
  constructor(
    private readonly isDead: (key: Key, value: Value) => boolean,
    private readonly dispose?: (key: Key) => void,
  ) {
    super();
  }

  override set(key: Key, value: Value): this {
    if (this.size >= this.sweepSize) this.sweep();
    return super.set(key, value);
  }

  /** Removes an entry if it is there, and disposes of it. */
  drop(key: Key): void {
    if (this.delete(key)) this.dispose?.(key);
  }

  sweep(): void {
    for (const [key, value] of this) if (this.isDead(key, value)) this.drop(key);
    this.sweepSize = this.size + sweepInterval(this.size);
  }
}
