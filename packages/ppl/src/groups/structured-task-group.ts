import { InvalidOperationError } from '@concrt/scheduler';
import { runtime, type Sharing } from '@concrt/scheduler/internal';
import { TaskGroupBase } from './group-base';

/** For each running task, and for none, the structured groups that have tasks, innermost last. */
const openGroups = new WeakMap<object, StructuredTaskGroup[]>();
const OUTSIDE_ANY_TASK = {};

function misuse(what: string): InvalidOperationError {
  return new InvalidOperationError(`A StructuredTaskGroup ${what}. A TaskGroup has no such limit.`);
}

/**
 * A task group for one strictly nested fork and join. C++ `structured_task_group`. Its tasks can
 * capture it to call `cancel` and `isCanceling`.
 *
 * Where C++ leaves misuse undefined, `run` and the waits throw `InvalidOperationError`: from any
 * task but the one that made it, after it has been waited for, or while a group that was given
 * tasks later has not been.
 */
export class StructuredTaskGroup extends TaskGroupBase {
  /** The scope that it was made in; undefined on other threads. */
  #creator: object | undefined = runtime.currentScope() ?? OUTSIDE_ANY_TASK;
  #stage: 'new' | 'open' | 'spent' = 'new';

  /** @internal */
  static override readonly sharing: Sharing<TaskGroupBase> = {
    ...TaskGroupBase.sharing,
    adopt(record, type) {
      const group = TaskGroupBase.sharing.adopt!(record, type) as StructuredTaskGroup;
      group.#creator = undefined;
      return group;
    },
  };

  protected beforeStep(): void {
    const creator = runtime.currentScope() ?? OUTSIDE_ANY_TASK;
    if (creator !== this.#creator)
      throw misuse('takes tasks and waits only from the task that made it');
    if (this.#stage === 'spent') throw misuse('cannot be used again after its wait');
    if (this.#stage === 'open' && openGroups.get(creator)!.at(-1) !== this) {
      throw misuse('cannot be used until the one that was begun inside it has been waited for');
    }
  }

  protected afterRun(): void {
    if (this.#stage === 'open') return;
    this.#stage = 'open';
    const open = openGroups.get(this.#creator!);
    if (open) open.push(this);
    else openGroups.set(this.#creator!, [this]);
  }

  protected afterWait(): void {
    const open = openGroups.get(this.#creator!);
    if (this.#stage === 'open') open!.splice(open!.lastIndexOf(this), 1);
    this.#stage = 'spent';
  }
}
