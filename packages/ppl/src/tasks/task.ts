import {
  Scheduler,
  capture,
  type CancellationOptions,
  type CancellationToken,
} from '@concrt/scheduler';
import {
  FutureHandle,
  admit,
  futures,
  handleFor,
  release,
  requireFunction,
  requireInstance,
  requireOptions,
  shareByRecord,
  tokenFrom,
} from '@concrt/scheduler/internal';
import type { TaskGroupStatus } from '../groups/group-base';

/** C++ `task_options`. */
export interface TaskOptions extends CancellationOptions {
  /** Where the body runs. The default is the caller's current scheduler. */
  readonly scheduler?: Scheduler;
}

/** C++ `task_status`: how a task ended, short of throwing. */
export type TaskStatus = TaskGroupStatus;

/** What a body may give: a value, or a task or a promise for one. */
export type TaskResult<Value> = Value | PromiseLike<Value>;

/** A task with no outcome yet, and no body. */
export function blankTask<Value>(
  options: TaskOptions | undefined,
  inherited?: CancellationToken,
): Task<Value> {
  requireOptions(options, ['token', 'signal', 'scheduler'], "A task's options");
  if (options?.scheduler !== undefined)
    requireInstance(options.scheduler, Scheduler, 'The scheduler');
  const record = futures.makeFuture((tokenFrom(options) ?? inherited)?.record);
  const task = handleFor(Task, record);
  release(record);
  return task as Task<Value>;
}

/**
 * A task that has yet to be started.
 * @param body the user's function
 * @param work what the worker calls: `body`, or a function of the library's around it
 */
export function taskWithBody<Value>(
  body: unknown,
  work: () => unknown,
  options?: TaskOptions,
): Task<Value> {
  requireFunction(body, "A task's body");
  const task = blankTask<Value>(options);
  admit(body, 'task', true);
  futures.giveBody(task, work, {
    label: work === body ? 'task' : '',
    isAsync: futures.looksAsync(body),
    scheduler: options?.scheduler?.record,
  });
  return task;
}

/**
 * A value that is being worked out on another thread. C++ `task<T>`. Shareable, and it can be
 * awaited. Get one from `createTask`.
 *
 * Its waits block cooperatively, unwind a caller that is itself canceled, and throw
 * `DeadlockError` if the task can never end. A failure that nobody ever looks at becomes an
 * unhandled rejection, when the task is collected or the program ends.
 */
export class Task<Value> extends FutureHandle implements PromiseLike<Value> {
  static {
    shareByRecord(Task);
  }

  /** Whether it has ended, in any way. C++ `task::is_done`. Does not block or throw. */
  isDone(): boolean {
    return futures.isDone(this);
  }

  /**
   * Blocks until it has ended. C++ `task::wait`.
   * @throws what its body threw, on every call
   */
  wait(): TaskStatus {
    futures.awaitFutures('a Task', [this], 'all', Infinity);
    return futures.statusOf(this);
  }

  /** `wait` as a promise, which leaves the event loop free and keeps the process alive. */
  async waitAsync(): Promise<TaskStatus> {
    await futures.awaitFuturesAsync('a Task', [this], 'all', Infinity);
    return futures.statusOf(this);
  }

  /**
   * Blocks until it has ended, and returns a fresh copy of its value. C++ `task::get`.
   * @throws what its body threw, or TaskCanceledError if it was canceled
   */
  get(): Value {
    futures.awaitFutures('a Task', [this], 'all', Infinity);
    return futures.valueOf(this) as Value;
  }

  /** `get` as a promise, which leaves the event loop free and keeps the process alive. */
  async getAsync(): Promise<Value> {
    await futures.awaitFuturesAsync('a Task', [this], 'all', Infinity);
    return futures.valueOf(this) as Value;
  }

  /**
   * Runs `body` on the scheduler with this task's value. C++ value-based `task::then`. If this task
   * fails or is canceled, `body` is skipped and the new task ends the same way. The new task has
   * this one's token unless it is given its own. Does not block; throws as `createTask` does.
   */
  andThen<Next>(body: (value: Value) => TaskResult<Next>, options?: TaskOptions): Task<Next> {
    const next = taskWithBody<Next>(body, continuation(body, this, true), options);
    futures.follow(this, next, futures.Reaction.startOnValue);
    return next;
  }

  /**
   * Runs `body` on the scheduler with this task, however it ends. C++ task-based `task::then`. The
   * new task inherits no token. Does not block; throws as `createTask` does.
   */
  continueWith<Next>(
    body: (task: Task<Value>) => TaskResult<Next>,
    options?: TaskOptions,
  ): Task<Next> {
    const next = taskWithBody<Next>(body, continuation(body, this, false), options);
    futures.follow(this, next, futures.Reaction.start);
    return next;
  }

  /** A promise's `then`: the callbacks run on the calling thread. Does not block. */
  then<Fulfilled = Value, Rejected = never>(
    onFulfilled?: ((value: Value) => TaskResult<Fulfilled>) | null,
    onRejected?: ((reason: unknown) => TaskResult<Rejected>) | null,
  ): Promise<Fulfilled | Rejected> {
    return this.getAsync().then(onFulfilled, onRejected);
  }

  /** A promise's `catch`: the callback runs on the calling thread. Does not block. */
  catch<Rejected = never>(
    onRejected?: ((reason: unknown) => TaskResult<Rejected>) | null,
  ): Promise<Value | Rejected> {
    return this.getAsync().catch(onRejected);
  }

  /** A promise's `finally`: the callback runs on the calling thread. Does not block. */
  finally(onFinally?: (() => void) | null): Promise<Value> {
    return this.getAsync().finally(onFinally);
  }
}

function continuation(
  body: (input: never) => unknown,
  task: Task<unknown>,
  takesValue: boolean,
): () => unknown {
  return capture(
    () => [body, task, takesValue],
    () => body((takesValue ? task.get() : task) as never),
  );
}
