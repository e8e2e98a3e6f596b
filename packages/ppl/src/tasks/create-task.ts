import {
  CancellationToken,
  CancellationTokenSource,
  InvalidOperationError,
  TaskCanceledError,
} from '@concrt/scheduler';
import { Future, describeValue, handleFor, requireInstance } from '@concrt/scheduler/internal';
import { isCurrentTaskGroupCanceling } from '../groups/cancellation';
import { Task, blankTask, spawnTask, type TaskOptions, type TaskResult } from './task';
import { TaskCompletionEvent } from './task-completion-event';

/** The type of a task's value. */
export type ValueOf<Pending> = Pending extends Task<infer Value> ? Value : never;

/**
 * Makes a task that ends as another does. C++ `create_task`. If it is given a token, and that has
 * been canceled when the other succeeds, it is canceled instead. Its continuations inherit the
 * other's token and scheduler, unless it is given its own. Does not block.
 * @throws TypeError for bad options
 */
export function createTask<Value>(task: Task<Value>, options?: TaskOptions): Task<Value>;
/**
 * Starts a task on a worker, or makes one that a `TaskCompletionEvent` completes.
 * C++ `create_task`. The body's captures are copied now. It may be async, or return another task,
 * and the task then ends when that does. Declare it async if it returns a promise: a worker that is
 * short of threads runs any other body itself while it waits, and a promise is then a `TypeError`.
 *
 * Does not block. If the token is canceled before the body starts, the body never runs. No
 * enclosing group or task cancels it.
 * @throws TypeError for bad arguments
 * @throws CaptureError if the body cannot move to another thread, or writes to a copy
 * @throws QueueFullError if it has a body, and the scheduler's queue has reached `maxQueuedTasks`
 */
export function createTask<Value>(
  body: (() => TaskResult<Value>) | TaskCompletionEvent<Value>,
  options?: TaskOptions,
): Task<Value>;
export function createTask<Value>(
  body: (() => TaskResult<Value>) | TaskCompletionEvent<Value> | Task<Value>,
  options?: TaskOptions,
): Task<Value> {
  if (!(body instanceof TaskCompletionEvent || body instanceof Task))
    return spawnTask(body, body, options);
  const source = Future.of(body);
  const inherited = body instanceof Task ? followAll([body]) : undefined;
  const task = blankTask<Value>(options, inherited, source.namedScheduler);
  const hasOwnToken = (options?.token ?? options?.signal) !== undefined;
  Future.of(task).follow(source, hasOwnToken ? 'copyUnlessCanceled' : 'copy');
  return task;
}

/**
 * A task that has completed with a copy of the value. C++ `task_from_result`. Does not block.
 * @throws CaptureError if the value cannot be copied
 */
export function taskFromResult<Value = void>(value?: Value, options?: TaskOptions): Task<Value> {
  const task = blankTask<Value>(options);
  Future.of(task).resolve(value);
  return task;
}

/** A task that has failed. C++ `task_from_exception`. Does not block or throw. */
export function taskFromException<Value = never>(
  error: unknown,
  options?: TaskOptions,
): Task<Value> {
  const task = blankTask<Value>(options);
  Future.of(task).reject(error);
  return task;
}

function listOf(tasks: Iterable<Task<unknown>>, name: string): Task<unknown>[] {
  if (typeof tasks?.[Symbol.iterator] !== 'function') {
    throw new TypeError(`${name} needs a list of tasks, but got ${describeValue(tasks)}.`);
  }
  const list = [...tasks];
  list.forEach((task, index) => requireInstance(task, Task, `${name}'s tasks[${index}]`));
  return list;
}

/** A token that any of the tasks' tokens cancels, if they have any. */
function followAll(tasks: readonly Task<unknown>[]): CancellationToken | undefined {
  const records = new Set(
    tasks.map((task) => Future.of(task).token).filter((record) => record !== 0),
  );
  const tokens = [...records]
    .map((record) => handleFor(CancellationToken, record))
    .filter((token) => token.isCancelable());
  return tokens.length > 1 ? CancellationTokenSource.linked(...tokens).token : tokens[0];
}

/**
 * A task for the values of all the tasks, in their order. C++ `when_all`. If one fails or is
 * canceled, it ends the same way at once, and the others go on. It is canceled, when the last has
 * ended, if its token has been; with none of its own, it follows all of theirs. Does not block.
 * @throws TypeError if `tasks` is not a list of tasks
 */
export function whenAll<const Tasks extends readonly Task<unknown>[]>(
  tasks: Tasks,
  options?: TaskOptions,
): Task<{ -readonly [Index in keyof Tasks]: ValueOf<Tasks[Index]> }>;
/** The same for any iterable. */
export function whenAll<Value>(tasks: Iterable<Task<Value>>, options?: TaskOptions): Task<Value[]>;
export function whenAll(tasks: Iterable<Task<unknown>>, options?: TaskOptions): Task<unknown> {
  const list = listOf(tasks, 'whenAll');
  const inherited = followAll(list);
  const all = blankTask(options, inherited);
  Future.of(all).gather(list.map(Future.of), 'all');
  return all;
}

/**
 * A task for the first of the tasks to succeed, like `Promise.any`. C++ `when_any`. If none does,
 * it throws one of their errors, or else is canceled. The others go on. Does not block.
 *
 * If its own token has been canceled by then, so is it. With none, it passes the winner's on to its
 * continuations, and so a task whose token has been canceled wins only if no other succeeds.
 * @throws InvalidOperationError if there are no tasks; TypeError if `tasks` is not a list of them
 */
export function whenAny<Pending extends Task<unknown>>(
  tasks: Iterable<Pending>,
  options?: TaskOptions,
): Task<{ value: ValueOf<Pending>; index: number }> {
  const list = listOf(tasks, 'whenAny');
  if (list.length === 0)
    throw new InvalidOperationError('whenAny would never end. Give it at least one task.');
  const any = blankTask<{ value: ValueOf<Pending>; index: number }>(options);
  Future.of(any).gather(list.map(Future.of), 'any');
  return any;
}

/**
 * Ends the calling task as canceled, with or without a token. C++ `cancel_current_task`.
 * @throws TaskCanceledError, always: let it pass
 */
export function cancelCurrentTask(): never {
  throw new TaskCanceledError('The task canceled itself.');
}

/**
 * Whether the calling task's token has been canceled; false outside any task.
 * C++ `is_task_cancellation_requested`. Does not block or throw.
 */
export function isTaskCancellationRequested(): boolean {
  return isCurrentTaskGroupCanceling();
}
