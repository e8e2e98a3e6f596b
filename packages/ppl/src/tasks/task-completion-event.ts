import { Future, FutureHandle } from '@concrt/scheduler/internal';

/**
 * An outcome that is set by hand, for any number of tasks: pass it to `createTask`.
 * C++ `task_completion_event`. Shareable. Nothing here blocks or notices cancellation.
 */
export class TaskCompletionEvent<Value = void> extends FutureHandle {
  constructor() {
    super(Future.create().record);
  }

  /**
   * Completes its tasks with a copy of the value. C++ `task_completion_event::set`.
   * @returns false, having done nothing, if it has an outcome already
   * @throws CaptureError if the value cannot be copied
   */
  set(value: Value): boolean {
    return Future.of(this).resolve(value);
  }

  /**
   * Fails its tasks. C++ `task_completion_event::set_exception`. Does not throw.
   * @returns false, having done nothing, if it has an outcome already
   */
  setException(error: unknown): boolean {
    return Future.of(this).reject(error);
  }
}
