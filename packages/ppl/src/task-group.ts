import { Group, describeValue, registerShareable } from '@concrt/scheduler/internal';
import { requireFunction } from '@concrt/scheduler/internal';

/** C++ `task_group_status`: how a wait ended. */
export type TaskGroupStatus = 'completed' | 'canceled';

/**
 * Tasks that are waited for and canceled together. C++ `task_group`.
 *
 * A group is shareable: a task on any thread can capture it, add to it and cancel it. A group
 * made inside a task is canceled along with that task's own group.
 */
export class TaskGroup {
  #group = new Group();

  static {
    registerShareable({
      type: TaskGroup,
      share: (instance) => instance.#group.escapeAs(instance),
      adopt(record) {
        const instance = new TaskGroup();
        instance.#group = new Group(undefined, record);
        instance.#group.adoptAs(instance);
        return instance;
      },
    });
  }

  /** Makes an empty group. Does not block. */
  constructor(...none: []) {
    const [extra] = none as unknown[];
    if (extra !== undefined) {
      throw new TypeError(`TaskGroup takes no arguments, but got ${describeValue(extra)}.`);
    }
  }

  /**
   * Adds a task, which may start at any moment from now until the wait. C++ `task_group::run`.
   * Leave what it captures unchanged until then.
   *
   * Does not block. What the task throws, a `CaptureError` included, cancels the group and is
   * rethrown by the wait. In a canceled group the task never starts.
   * @throws TypeError if `task` is not a function, or is async
   * @throws CaptureWriteError if the source of `task` writes to something that is not shared
   */
  run(task: () => void): void {
    requireFunction(task, "TaskGroup.run's task");
    this.#group.run(task);
  }

  /**
   * Runs a task of the group on the calling thread, and then waits.
   * C++ `task_group::run_and_wait`. Blocks, throws and is canceled as `run` and `wait` are.
   */
  runAndWait(task: () => void): TaskGroupStatus {
    requireFunction(task, "TaskGroup.runAndWait's task");
    return this.#group.runAndWait(task);
  }

  /**
   * Blocks until no task of the group is left or running, and helps with them meanwhile.
   * C++ `task_group::wait`. Afterwards the group is as good as new.
   *
   * If the caller's own group is being canceled, the calling task is unwound.
   * @returns `'canceled'` if the group was canceled, and `'completed'` otherwise
   * @throws one of the values that its tasks threw, if any did
   * @throws InvalidOperationError if called from one of the group's own tasks
   */
  wait(): TaskGroupStatus {
    return this.#group.wait();
  }

  /**
   * Drops the tasks that have not started, in this group and in the groups and loops inside it,
   * until the next wait. C++ `task_group::cancel`. A running task goes on until it returns or
   * makes a parallel call. Does not block or throw.
   */
  cancel(): void {
    this.#group.cancel();
  }

  /**
   * Whether this group, or one that encloses it, is being canceled.
   * C++ `task_group::is_canceling`. Does not block or throw.
   */
  isCanceling(): boolean {
    return this.#group.isCanceling();
  }
}
