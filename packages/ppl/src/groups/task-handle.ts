import { InvalidMultipleSchedulingError } from '@concrt/scheduler';
import {
  Cargo,
  Handle,
  ROUNDS,
  allocate,
  release,
  requireFunction,
  retain,
  shareByRecord,
  withSpinLock,
  words,
} from '@concrt/scheduler/internal';

/** Link to the group that it was last run in, and that group's round then. Under `LOCK`. */
const GROUP = 0;
const ROUND = 1;
const LOCK = 2;

const tasks = new Cargo<() => void>();

/**
 * A task that can be in one group at a time. C++ `task_handle`. Shareable. It can be run again
 * once its group has been waited for. Nothing here blocks or notices cancellation.
 */
export class TaskHandle extends Handle {
  static {
    shareByRecord(TaskHandle, tasks.sharing);
  }

  /** @throws TypeError if `task` is not a function */
  constructor(task: () => void) {
    requireFunction(task, "A TaskHandle's task");
    super(allocate(LOCK + 1, 1));
    tasks.load(this, task);
  }
}

/**
 * Makes a handle for a task. C++ `make_task`. Does not block.
 * @throws TypeError if `task` is not a function
 */
export function makeTask(task: () => void): TaskHandle {
  return new TaskHandle(task);
}

export function taskOf(handle: TaskHandle): () => void {
  return tasks.of(handle);
}

/** Notes that the handle is in a group until that group's next wait. */
export function schedule({ record }: TaskHandle, group: number): void {
  withSpinLock(record + LOCK, () => {
    const last = words[record + GROUP];
    if (last !== 0 && Atomics.load(words, last + ROUNDS) === words[record + ROUND]) {
      throw new InvalidMultipleSchedulingError(
        'The TaskHandle is already in a group. Wait for that group first, or make another handle.',
      );
    }
    words[record + GROUP] = retain(group);
    words[record + ROUND] = Atomics.load(words, group + ROUNDS);
    release(last);
  });
}
