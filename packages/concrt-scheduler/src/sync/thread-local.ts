import { requireFunction } from '../base/arguments';
import { SweptMap } from '../base/sweeping';
import { Cargo } from '../identity/cargo';
import { Handle } from '../identity/handle';
import type { Sharing } from '../identity/sharing';
import { words } from '../memory/arena';
import { defineRecord, link, word } from '../memory/fields';
import { allocate, referenceCount, release, retain } from '../memory/records';

/**
 * A thread's value must outlive its object for the ThreadLocal, which may be collected between two
 * tasks, but not the ThreadLocal itself. So values are kept under a second record, the marker.
 * Once only the threads that keep values still hold the marker, the ThreadLocal is gone.
 */
const THREAD_LOCAL = defineRecord({ marker: link('its maker') });
const MARKER = defineRecord({
  keepers: word('each thread counts itself in after it retains, and out before it releases'),
});

const initialisers = new Cargo<() => unknown>();
const values = new SweptMap<number, unknown>(isGone, (marker) => {
  Atomics.sub(words, marker + MARKER.keepers, 1);
  release(marker);
});

function isGone(marker: number): boolean {
  const keepers = Atomics.load(words, marker + MARKER.keepers);
  return (
    referenceCount(marker) === keepers && Atomics.load(words, marker + MARKER.keepers) === keepers
  );
}

/**
 * A value for each thread, kept from task to task: a cache, or scratch space. It is never copied,
 * so it can be anything. C++ `thread_local`. Shareable. Nothing here blocks or notices cancellation.
 *
 * A spare worker's value goes when the worker retires, so keep results in a `Combinable`.
 */
export class ThreadLocal<Value> extends Handle {
  /** @internal */
  static readonly sharing: Sharing<Handle> = { cargo: initialisers };

  /**
   * @param initialise makes a thread's value on first use; it moves as work functions do
   * @throws TypeError if it is not a function
   */
  constructor(initialise: () => Value) {
    requireFunction(initialise, "ThreadLocal's initialiser");
    super(allocate(THREAD_LOCAL));
    words[this.record + THREAD_LOCAL.marker] = allocate(MARKER);
    initialisers.load(this, initialise);
  }

  /** The calling thread's value. Throws whatever the initialiser throws. */
  get value(): Value {
    const marker = words[this.record + THREAD_LOCAL.marker];
    const value = values.get(marker);
    if (value !== undefined || values.has(marker)) return value as Value;
    return (this.value = initialisers.of(this)() as Value);
  }

  set value(next: Value) {
    const marker = words[this.record + THREAD_LOCAL.marker];
    if (!values.has(marker)) Atomics.add(words, retain(marker) + MARKER.keepers, 1);
    values.set(marker, next);
  }
}
