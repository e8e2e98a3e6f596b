import { requireFunction } from '../base/arguments';
import { withMutex, withMutexAsync } from '../blocking/mutex';
import { Handle } from '../identity/handle';
import type { Sharing } from '../identity/sharing';
import { encode } from '../marshal/encoder';
import { consume, holdSlot, replaceSlot } from '../marshal/slot';
import { defineRecord, embedded, link, spinLock } from '../memory/fields';
import { allocate } from '../memory/records';
import { MUTEX } from '../waiters/lock-record';

const SHARED_CELL = defineRecord({
  value: link('under the slot lock'),
  slotLock: spinLock(),
  /** What writers take. */
  mutex: embedded(MUTEX),
});
const KIND = 'a SharedCell';

function store<Value>(cell: Handle, value: Value): Value {
  const blob = encode(value, "a SharedCell's value");
  replaceSlot(cell.record + SHARED_CELL.value, cell.record + SHARED_CELL.slotLock, blob);
  return value;
}

/**
 * One copyable value that every thread can read and replace. It stands in for a C++ variable that
 * a lambda captures by reference. Shareable.
 *
 * Reading never blocks. Writing blocks only behind another thread's `update`, and cancellation
 * does not interrupt that. Storing a value that cannot be copied throws `CaptureError`, and leaves
 * the cell as it was.
 */
export class SharedCell<Value> extends Handle {
  /** @internal */
  static readonly sharing: Sharing<Handle> = { copiedOut: 'value' };

  /** Starts with a copy of the value. Throws `CaptureError` if it cannot be copied. */
  constructor(initial: Value) {
    super(allocate(SHARED_CELL));
    store(this, initial);
  }

  /** A copy of the value. Changing the copy does not change the cell: use `update`. */
  get value(): Value {
    return consume(
      holdSlot(this.record + SHARED_CELL.value, this.record + SHARED_CELL.slotLock),
    ) as Value;
  }

  set value(next: Value) {
    withMutex(KIND, this, SHARED_CELL.mutex, () => store(this, next));
  }

  /**
   * Replaces the value with what `change` makes of it, with no other write in between. `change`
   * is called once, with a copy that it may alter. If it throws, the cell is left as it was.
   * @returns the new value
   * @throws ImproperLockError if `change` writes to this same cell
   */
  update(change: (current: Value) => Value): Value {
    requireFunction(change, "SharedCell.update's argument");
    return withMutex(KIND, this, SHARED_CELL.mutex, () => store(this, change(this.value)));
  }

  /** `update` as a promise: it awaits other writers without blocking. `change` is synchronous. */
  async updateAsync(change: (current: Value) => Value): Promise<Value> {
    requireFunction(change, "SharedCell.updateAsync's argument");
    return withMutexAsync(KIND, this, SHARED_CELL.mutex, () => store(this, change(this.value)));
  }
}
