import { requireFunction } from '../arguments';
import { Handle, shareByRecord } from '../marshal/handle';
import { Cargo } from '../marshal/shareable';
import { words } from '../memory/arena';
import { allocate, release, retain, referenceCount } from '../memory/records';

/**
 * A thread's value must outlive its object for the ThreadLocal, which may be collected between two
 * tasks, but not the ThreadLocal itself. So values are kept under a second record, the marker.
 * Once only the threads that keep values still hold the marker, the ThreadLocal is gone.
 */
const MARKER = 0;
/** In the marker. Each thread counts itself in after it retains, and out before it releases. */
const KEEPERS = 0;
const MIN_SWEEP_SIZE = 256;

const values = new Map<number, unknown>();
const initialisers = new Cargo<() => unknown>();
let sweepSize = MIN_SWEEP_SIZE;

function sweep(): void {
  for (const marker of values.keys()) {
    const keepers = Atomics.load(words, marker + KEEPERS);
    const isDead =
      referenceCount(marker) === keepers && Atomics.load(words, marker + KEEPERS) === keepers;
    if (!isDead) continue;
    values.delete(marker);
    Atomics.sub(words, marker + KEEPERS, 1);
    release(marker);
  }
  sweepSize = Math.max(MIN_SWEEP_SIZE, 2 * values.size);
}

/**
 * A value for each thread, kept from task to task: a cache, or scratch space. It is never copied,
 * so it can be anything. C++ `thread_local`. Shareable. Nothing here blocks or notices cancellation.
 *
 * A spare worker's value goes when the worker retires, so keep results in a `Combinable`.
 */
export class ThreadLocal<Value> extends Handle {
  static {
    shareByRecord(ThreadLocal, initialisers.sharing);
  }

  /**
   * @param initialise makes a thread's value on first use; it moves as work functions do
   * @throws TypeError if it is not a function
   */
  constructor(initialise: () => Value) {
    requireFunction(initialise, "ThreadLocal's initialiser");
    super(allocate(1, 1));
    words[this.record + MARKER] = allocate(1, 0);
    initialisers.load(this, initialise);
  }

  /** The calling thread's value. Throws whatever the initialiser throws. */
  get value(): Value {
    const marker = words[this.record + MARKER];
    const value = values.get(marker);
    if (value !== undefined || values.has(marker)) return value as Value;
    return (this.value = initialisers.of(this)() as Value);
  }

  set value(next: Value) {
    if (values.size >= sweepSize) sweep();
    const marker = words[this.record + MARKER];
    if (!values.has(marker)) Atomics.add(words, retain(marker) + KEEPERS, 1);
    values.set(marker, next);
  }
}
