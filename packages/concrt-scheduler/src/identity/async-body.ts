import { makeAsyncVariable } from '../platform/async-host';

/** What a task's code must still know after an `await`, when its job is off the stack. */
export interface AsyncBody {
  /** Its copied classes, by their numbers. */
  readonly classes: ReadonlyMap<number, object>;
  /** The record of its cancellation token, or 0. */
  readonly token: number;
}

export const asyncBody = makeAsyncVariable<AsyncBody>();
