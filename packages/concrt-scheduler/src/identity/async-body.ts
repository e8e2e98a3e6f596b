import { makeAsyncVariable } from '../platform/async-host';

/** What a task's code must still know after an `await`, when its job is off the stack. */
export interface AsyncBody {
  /** Its copied classes, by their numbers. */
  readonly classes: ReadonlyMap<number, object>;
  /** The record of its cancellation token, or 0. */
  token: number;
  killAfter: number;
}

export const asyncBody = makeAsyncVariable<AsyncBody>();

/** The record of the running task's token, or 0. */
export const tokenOfTask = (): number => asyncBody.getStore()?.token ?? 0;

/** The timers that a task leaves behind outlive it, and so must not inherit from it. */
export function endBody(body: AsyncBody): void {
  [body.token, body.killAfter] = [0, Infinity];
}
