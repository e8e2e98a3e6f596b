import { Location, MissingWaitError, capture, type CancellationOptions } from '@concrt/scheduler';
import {
  Group,
  admit,
  requireFunction,
  requireInstance,
  requireOptions,
  spawn,
  tokenFrom,
  type Sharing,
} from '@concrt/scheduler/internal';
import type { Synchronous } from '../algorithms/synchronous';
import { TaskHandle } from './task-handle';

/** C++ `task_group_status`: how a wait ended. */
export type TaskGroupStatus = 'completed' | 'canceled';

/** What a group runs. */
export type GroupTask = (() => void) | TaskHandle;

const OPTION_KEYS = ['token', 'signal'];

/**
 * What the two kinds of task group have in common. A group made inside a task is canceled along
 * with that task's own group, unless it has a token or a signal of its own.
 */
export abstract class TaskGroupBase {
  #group: Group;
  /** This thread's calls of `waitAsync` that have yet to settle. */
  #pendingWaits = 0;

  /** @internal */
  static readonly sharing: Sharing<TaskGroupBase> = {
    share: (instance) => instance.#group.escapeAs(instance),
    adopt(record, type) {
      const instance = new (type as new () => TaskGroupBase)();
      instance.#group = new Group(undefined, record);
      instance.#group.adoptAs(instance);
      return instance;
    },
  };

  /**
   * Makes an empty group. Does not block.
   * @throws TypeError for bad options
   */
  constructor(options?: CancellationOptions) {
    requireOptions(options, OPTION_KEYS, "A task group's options");
    this.#group = new Group(options && tokenFrom(options));
    if (this.isStructured) this.#group.beStructured();
  }

  /** @internal */
  protected get isStructured(): boolean {
    return false;
  }

  /**
   * Calls `use` with a new group, and sees that no task outlives the call: the C++ destructor. If
   * `use` throws, the group is canceled and waited for, which blocks, and the error is rethrown.
   * @throws MissingWaitError, after the same, if `use` returns with tasks that it did not wait for
   */
  static scope<Kind extends TaskGroupBase, Result>(
    this: new (options?: CancellationOptions) => Kind,
    use: (group: Kind) => Result,
    options?: CancellationOptions,
  ): Result {
    requireFunction(use, "scope's argument");
    const group = new this(options);
    let result: Result;
    try {
      result = use(group);
    } catch (error) {
      group.#abandon();
      throw error;
    }
    group[Symbol.dispose]();
    return result;
  }

  /** Throws if this kind of group may not be given a task, or waited for, now. */
  protected abstract beforeStep(): void;
  protected abstract afterRun(): void;
  protected abstract afterWait(): void;

  #accept(task: GroupTask): () => void {
    const work = typeof task !== 'function' && task instanceof TaskHandle ? task.work : task;
    requireFunction(work, "A group's task");
    if (work !== task) admit(work, 'task');
    this.beforeStep();
    if (work !== task) (task as TaskHandle).schedule(this.#group, this);
    return work;
  }

  #waiting<Status>(wait: () => Status): Status {
    this.beforeStep();
    try {
      return wait();
    } finally {
      this.afterWait();
    }
  }

  /** Cancels and waits for the tasks that nobody waited for. Says whether there were any. */
  #abandon(): boolean {
    if (this.#pendingWaits > 0 || !this.#group.needsWait) return false;
    this.cancel();
    try {
      this.#group.wait();
    } catch {
      // The caller has a more telling error to report.
    }
    this.afterWait();
    return true;
  }

  /**
   * Adds a task, which may start at any moment from now until the wait. C++ `task_group::run`.
   * Leave what it captures unchanged until then.
   *
   * Does not block. What the task throws, a `CaptureError` included, cancels the group and is
   * rethrown by the wait. In a canceled group the task never starts.
   * @param location the thread to prefer, if it is free
   * @throws TypeError if `task` is not a function or a handle, or is async
   * @throws CaptureWriteError if the source of `task` writes to something that is not shared
   * @throws InvalidMultipleSchedulingError if the handle is in a group already
   */
  run<Keys extends PropertyKey = never>(
    task: GroupTask & (TaskHandle | Synchronous<Keys>),
    location?: Location,
  ): void {
    if (location !== undefined) requireInstance(location, Location, 'The location');
    const work = this.#accept(task);
    if (location === undefined) this.#group.run(work);
    else this.#group.runAt(work, location);
    this.afterRun();
  }

  /**
   * Runs a task of the group on the calling thread, and then waits.
   * C++ `task_group::run_and_wait`. Blocks, throws and is canceled as `run` and `wait` are.
   */
  runAndWait<Keys extends PropertyKey = never>(
    task: GroupTask & (TaskHandle | Synchronous<Keys>),
  ): TaskGroupStatus {
    const work = this.#accept(task);
    const site = this.#group.admitPinned(work);
    try {
      return this.#group.runAndWait(work, site);
    } finally {
      this.afterWait();
    }
  }

  /** `run` and then `waitAsync`, so the task too runs on a worker. */
  async runAndWaitAsync<Keys extends PropertyKey = never>(
    task: GroupTask & (TaskHandle | Synchronous<Keys>),
  ): Promise<TaskGroupStatus> {
    this.run<never>(task);
    return this.waitAsync();
  }

  /**
   * Blocks until no task of the group is left or running, and helps with them meanwhile.
   * C++ `task_group::wait`. If the caller's own group is being canceled, the caller is unwound.
   * @returns `'canceled'` if the group was canceled, and `'completed'` otherwise
   * @throws one of the values that its tasks threw, if any did
   * @throws InvalidOperationError if called from one of the group's own tasks
   */
  wait(): TaskGroupStatus {
    return this.#waiting(() => this.#group.wait());
  }

  /** `wait` as a promise. The workers run every task, and this thread's event loop stays free. */
  async waitAsync(): Promise<TaskGroupStatus> {
    this.#pendingWaits++;
    try {
      return await this.#waiting(() => waitElsewhere(this));
    } finally {
      this.#pendingWaits--;
    }
  }

  /** @internal Waits with none of a subclass's checks. */
  waitUnchecked(): TaskGroupStatus {
    return this.#group.wait();
  }

  /**
   * Drops the tasks that have not started, here and in the groups and loops inside, until the next
   * wait. C++ `task_group::cancel`. A running task goes on until it returns, makes a parallel call
   * or blocks. Does not block or throw.
   */
  cancel(): void {
    this.#group.requestCancel();
  }

  /**
   * Whether this group, or one that encloses it, is being canceled.
   * C++ `task_group::is_canceling`. Does not block or throw.
   */
  isCanceling(): boolean {
    return this.#group.isCanceling();
  }

  /**
   * Ends a `using` block. Tasks that were not waited for are canceled and waited for, which blocks.
   * @throws MissingWaitError if there were any. JavaScript does not say whether the block is ending
   * by a throw, so then both errors arrive, in a `SuppressedError`; `scope` has no such drawback.
   */
  [Symbol.dispose](): void {
    if (!this.#abandon()) return;
    throw new MissingWaitError(
      'The task group was left with tasks that nobody waited for, so they were canceled. Call wait().',
    );
  }
}

function waitElsewhere(group: TaskGroupBase): Promise<TaskGroupStatus> {
  const wait = capture(
    () => [group],
    () => group.waitUnchecked(),
  );
  return spawn(wait, {
    result: 'value',
    observer: 'maker',
  }).consumeAsync() as Promise<TaskGroupStatus>;
}
