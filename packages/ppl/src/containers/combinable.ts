import { Cargo, requireFunction, type Sharing } from '@concrt/scheduler/internal';
import { LABEL, ThreadValues, type Local } from './thread-values';

export type { Local };

/**
 * A value for each thread, to be merged when the parallel work is over. C++ `combinable`.
 * It is how a loop adds up a total or collects a list without a lock.
 *
 * A Combinable is shareable, and its values can be anything copyable. None of its methods blocks
 * or takes notice of cancellation. Call `combine`, `combineEach` and `clear` after the wait, not
 * while other threads are still using `local`.
 */
export class Combinable<Value> {
  readonly #values: ThreadValues<Value>;

  /** @internal */
  static readonly sharing: Sharing<Combinable<unknown>> = {
    // Kept where it is used, since a hidden field takes a microsecond to add.
    cargo: new (class extends Cargo<unknown> {
      override of(instance: Combinable<unknown>): unknown {
        return instance.#values.initialise;
      }

      override receive(instance: Combinable<unknown>, copy: () => unknown): void {
        if (instance.#values.isAdopted) instance.#values.initialise = copy;
      }
    })(),
    onlyComputes: true,
    lending: {
      method: 'local',
      label: LABEL,
      isPrivate: (instance) => instance.#values.isPrivate,
      makeBlank() {
        const blank = new Combinable<unknown>(Object);
        blank.#values.isAdopted = true;
        return blank;
      },
      take: (blank) => blank.#values.take(),
      give: (instance, context, blob, number) =>
        instance.#values.give(instance, context, blob, number),
    },
    share: (instance) => instance.#values.share(instance),
    adopt(record) {
      const instance = new Combinable<unknown>(Object);
      instance.#values.adopt(record, instance);
      return instance;
    },
  };

  /**
   * @param initialise makes a thread's first value; it moves between threads as work functions do
   * @throws TypeError if `initialise` is not a function
   */
  constructor(initialise: () => Value) {
    requireFunction(initialise, "Combinable's initialiser");
    this.#values = new ThreadValues(initialise);
  }

  /**
   * The calling thread's own value, to read and change: `sum.local().value += i`.
   * C++ `combinable::local`.
   * @throws whatever the initialiser throws. A value that cannot be copied is a `CaptureError`
   * from the parallel call.
   */
  local(): Local<Value> {
    return this.#values.local();
  }

  /**
   * Folds the threads' values, in no fixed order. C++ `combinable::combine`. `merge` gets copies,
   * so it may change its arguments, and the call can be repeated.
   * @returns the folded value, or a fresh initial value if no thread has one
   * @throws TypeError if `merge` is not a function; otherwise whatever `merge` throws
   */
  combine(merge: (left: Value, right: Value) => Value): Value {
    requireFunction(merge, "Combinable.combine's argument");
    const values = this.#values.copies();
    if (values.length === 0) return this.#values.initialise();
    let merged = values[0];
    for (let at = 1; at < values.length; at++) merged = merge(merged, values[at]);
    return merged;
  }

  /**
   * Calls `visit` on the calling thread, with a copy of each thread's value.
   * C++ `combinable::combine_each`.
   * @throws TypeError if `visit` is not a function; otherwise whatever `visit` throws
   */
  combineEach(visit: (value: Value) => void): void {
    requireFunction(visit, "Combinable.combineEach's argument");
    for (const value of this.#values.copies()) visit(value);
  }

  /** Drops every thread's value. C++ `combinable::clear`. Does not throw. */
  clear(): void {
    this.#values.clear();
  }
}
