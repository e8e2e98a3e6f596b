import {
  ImproperSchedulerReferenceError,
  Scheduler,
  capture,
  type CancellationOptions,
  type CancellationToken,
} from '@concrt/scheduler';
import {
  Future,
  FutureHandle,
  admit,
  requireDuration,
  requireFunction,
  requireInstance,
  requireOptions,
  spawn,
  tokenFrom,
} from '@concrt/scheduler/internal';
import type { TaskGroupStatus } from '../groups/group-base';

/** C++ `task_options`. */
export interface TaskOptions extends CancellationOptions {
  /**
   * Where the body runs, and the task's continuations too until the scheduler is released. The
   * default is the caller's current scheduler.
   */
  readonly scheduler?: Scheduler;
  /**
   * If the body still runs this many milliseconds after it was canceled, the threads that run it
   * are ended and replaced, and the task ends as canceled. No `finally` block of it runs. An async
   * body then has a thread to itself. Continuations do not inherit it.
   */
  readonly killAfter?: number;
}

/** C++ `task_status`: how a task ended, short of throwing. */
export type TaskStatus = TaskGroupStatus;

/** What a body may give: a value, or a task or a promise for one. */
export type TaskResult<Value> = Value | PromiseLike<Value>;

/** The token of some options, which are checked. */
function tokenIn(options: TaskOptions | undefined): CancellationToken | undefined {
  requireOptions(options, ['token', 'signal', 'scheduler', 'killAfter'], "A task's options");
  if (options?.killAfter !== undefined) requireDuration(options.killAfter, 'killAfter');
  if (options?.scheduler !== undefined)
    requireInstance(options.scheduler, Scheduler, 'The scheduler');
  return tokenFrom(options);
}

/** A task with no outcome yet, and no body. */
export function blankTask<Value>(
  options: TaskOptions | undefined,
  inherited?: CancellationToken,
  inheritedScheduler = 0,
): Task<Value> {
  return Future.create(tokenIn(options) ?? inherited)
    .nameScheduler(options?.scheduler?.record ?? inheritedScheduler)
    .intoHandle(Task) as Task<Value>;
}

/**
 * @param body the user's function
 * @param work what the worker calls: `body`, at once, or a continuation around it, which waits
 * @param inheritedScheduler the record of the scheduler to use if the options name none, or 0
 */
export function spawnTask<Value>(
  body: unknown,
  work: () => unknown,
  options?: TaskOptions,
  inheritedScheduler = 0,
): Task<Value> {
  requireFunction(body, "A task's body");
  const token = tokenIn(options);
  const scheduler = options?.scheduler?.record ?? inheritedScheduler;
  const { analysis } = admit(body, 'task', 'async');
  const future = spawn(work, {
    result: 'eventual',
    observer: 'holders',
    label: work === body ? 'task' : '',
    isAsync: analysis?.looksAsync,
    token,
    killAfter: options?.killAfter,
    scheduler: scheduler || undefined,
    isDeferred: work !== body,
    mayRefuse: work === body,
  });
  return future.nameScheduler(scheduler).intoHandle(Task) as Task<Value>;
}

function spawnContinuation<Next>(
  body: (input: never) => unknown,
  task: Task<unknown>,
  reaction: 'start' | 'startOnValue',
  options: TaskOptions | undefined,
): Task<Next> {
  const work = continuation(body, task, reaction === 'startOnValue');
  let next: Task<Next>;
  try {
    next = spawnTask(body, work, options, Future.of(task).namedScheduler);
  } catch (error) {
    // Asking first would not do: another thread can release the scheduler at any moment.
    if (!(error instanceof ImproperSchedulerReferenceError)) throw error;
    next = spawnTask(body, work, options);
  }
  Future.of(next).follow(Future.of(task), reaction);
  return next;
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
  /** Whether it has ended, in any way. C++ `task::is_done`. Does not block or throw. */
  isDone(): boolean {
    return Future.of(this).isDone();
  }

  /**
   * Blocks until it has ended. C++ `task::wait`.
   * @throws what its body threw, on every call
   */
  wait(): TaskStatus {
    Future.wait('a Task', [Future.of(this)], 'all', Infinity);
    return Future.of(this).status();
  }

  /** `wait` as a promise, which leaves the event loop free and keeps the process alive. */
  async waitAsync(): Promise<TaskStatus> {
    await Future.waitAsync('a Task', [Future.of(this)], 'all', Infinity);
    return Future.of(this).status();
  }

  /**
   * Blocks until it has ended, and returns a fresh copy of its value. C++ `task::get`. On the
   * thread that made the task, a capture in that value is the original.
   * @throws what its body threw, or TaskCanceledError if it was canceled
   */
  get(): Value {
    Future.wait('a Task', [Future.of(this)], 'all', Infinity);
    return Future.of(this).value() as Value;
  }

  /** `get` as a promise, which leaves the event loop free and keeps the process alive. */
  async getAsync(): Promise<Value> {
    await Future.waitAsync('a Task', [Future.of(this)], 'all', Infinity);
    return Future.of(this).value() as Value;
  }

  /**
   * Runs `body` on the scheduler with this task's value. C++ value-based `task::then`. If this task
   * fails or is canceled, `body` is skipped and the new task ends the same way. The new task has
   * this one's token and named scheduler unless it is given its own. Does not block; throws as
   * `createTask` does, but a full queue never refuses it.
   */
  andThen<Next>(body: (value: Value) => TaskResult<Next>, options?: TaskOptions): Task<Next> {
    return spawnContinuation(body, this, 'startOnValue', options);
  }

  /**
   * Runs `body` on the scheduler with this task, however it ends. C++ task-based `task::then`. The
   * new task inherits a named scheduler, but no token. Does not block; throws as `andThen` does.
   */
  continueWith<Next>(
    body: (task: Task<Value>) => TaskResult<Next>,
    options?: TaskOptions,
  ): Task<Next> {
    return spawnContinuation(body, this, 'start', options);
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
