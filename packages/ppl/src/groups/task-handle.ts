import { InvalidMultipleSchedulingError } from '@concrt/scheduler';
import {
  Cargo,
  Group,
  allocate,
  bindHandle,
  defineRecord,
  field,
  release,
  requireFunction,
  retain,
  type Sharing,
} from '@concrt/scheduler/internal';

const HANDLE = defineRecord({
  /** The group that it was last run in, and that group's round then. */
  group: field.link('under its lock'),
  round: field.word('under its lock'),
  lock: field.spinLock(),
});

const tasks = new Cargo<() => void>();

/** The same, for a handle that no other thread knows of. */
interface Placement {
  readonly group: Group;
  readonly facade: object;
  readonly round: number;
}

function refuse(): never {
  throw new InvalidMultipleSchedulingError(
    'The TaskHandle is already in a group. Wait for that group first, or make another handle.',
  );
}

function place(record: number, group: number): void {
  HANDLE.lock.with(record, () => {
    const last = HANDLE.group.get(record);
    if (last !== 0 && Group.roundOf(last) === HANDLE.round.get(record)) refuse();
    HANDLE.group.set(record, retain(group));
    HANDLE.round.set(record, Group.roundOf(group));
    release(last);
  });
}

/**
 * A task that can be in one group at a time. C++ `task_handle`. Shareable. It can be run again
 * once its group has been waited for. Nothing here blocks or notices cancellation.
 */
export class TaskHandle {
  #task: () => void;
  /** 0 until the handle is shared. A recursion may make millions that never are. */
  #record = 0;
  #placement: Placement | undefined = undefined;

  /** @internal */
  static readonly sharing: Sharing<TaskHandle> = {
    cargo: tasks,
    share: (handle) => handle.#share(),
    adopt(record) {
      const handle = new TaskHandle(refuse);
      handle.#record = record;
      return handle;
    },
    onArrival: (handle) => (handle.#task = tasks.of(handle)),
  };

  /** @throws TypeError if `task` is not a function */
  constructor(task: () => void) {
    requireFunction(task, "A TaskHandle's task");
    this.#task = task;
  }

  /** @internal */
  get work(): () => void {
    return this.#task;
  }

  /** @internal Notes that the handle is in a group until that group's next wait. */
  schedule(group: Group, facade: object): void {
    if (this.#record !== 0) return place(this.#record, group.escapeAs(facade));
    if (this.#isPlaced) refuse();
    this.#placement = { group, facade, round: group.round };
  }

  get #isPlaced(): boolean {
    return this.#placement !== undefined && this.#placement.group.round === this.#placement.round;
  }

  #share(): number {
    if (this.#record === 0) {
      tasks.load(this, this.#task);
      bindHandle((this.#record = allocate(HANDLE)), this);
      const placement = this.#isPlaced ? this.#placement : undefined;
      if (placement) place(this.#record, placement.group.escapeAs(placement.facade));
      this.#placement = undefined;
    }
    return this.#record;
  }
}

/**
 * Makes a handle for a task. C++ `make_task`. Does not block.
 * @throws TypeError if `task` is not a function
 */
export function makeTask(task: () => void): TaskHandle {
  return new TaskHandle(task);
}
