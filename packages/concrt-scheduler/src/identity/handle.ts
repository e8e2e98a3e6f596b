import { bindHandle } from '../memory/handles';

/** The base of the shareable classes whose whole state is in shared memory. */
export abstract class Handle {
  /** Where that state is. Not public. */
  declare readonly record: number;

  /** Takes over the caller's reference to the record. */
  protected constructor(record: number) {
    if (typeof record !== 'number') {
      throw new TypeError(
        `A ${new.target.name} is not made with new. Use a function that gives one, such as ` +
          'createTask, Scheduler.create or the token of a CancellationTokenSource.',
      );
    }
    this.record = record;
    bindHandle(record, this);
  }
}

/** The base of a class that stands for a future. A task's body can return one, to end with it. */
export abstract class FutureHandle extends Handle {}

const inUse: object[] = [];

/** Runs an action that uses a handle's record, but not the handle, and that may collect garbage. */
export function keepingAlive<Result>(handle: object, action: () => Result): Result {
  inUse.push(handle);
  try {
    return action();
  } finally {
    inUse.pop();
  }
}
