import { requireFunction } from '../arguments';
import { InvalidOperationError } from '../errors';
import { Handle, keepingAlive, shareByRecord } from '../marshal/handle';
import { words } from '../memory/arena';
import { GROUP_AFFINITY, GROUP_ID, GROUP_REFERENCES, GROUP_SCHEDULER } from '../pool/task-lists';
import { scheduleTask } from '../scheduling/detached';

function changeCount(group: number, change: number): number {
  for (;;) {
    const count = Atomics.load(words, group + GROUP_REFERENCES);
    if (count === 0) {
      throw new InvalidOperationError(
        'The schedule group has been released. Keep a reference for as long as you use it.',
      );
    }
    if (Atomics.compareExchange(words, group + GROUP_REFERENCES, count, count + change) === count) {
      return count + change;
    }
  }
}

/**
 * Related lightweight tasks, which start in order and which the scheduler's protocol keeps
 * together or interleaves with other groups. C++ `ScheduleGroup`. Shareable.
 *
 * Nothing here blocks or notices cancellation. Once its count is 0, its methods throw
 * `InvalidOperationError`; tasks already queued still run.
 */
export class ScheduleGroup extends Handle {
  static {
    shareByRecord(ScheduleGroup);
  }

  /** Unique within its scheduler. C++ `ScheduleGroup::Id`. */
  get id(): number {
    return words[this.record + GROUP_ID];
  }

  /** C++ `ScheduleGroup::Reference`. Returns the new count, which starts at 1. */
  reference(): number {
    return changeCount(this.record, 1);
  }

  /** C++ `ScheduleGroup::Release`. Returns the new count. */
  release(): number {
    return changeCount(this.record, -1);
  }

  /** As `Scheduler.scheduleTask`, in this group. C++ `ScheduleGroup::ScheduleTask`. */
  scheduleTask(task: () => void): void {
    requireFunction(task, 'The task');
    const { record } = this;
    changeCount(record, 0);
    const [scheduler, affinity] = [words[record + GROUP_SCHEDULER], words[record + GROUP_AFFINITY]];
    keepingAlive(this, () => scheduleTask(task, { scheduler, group: record, affinity }));
  }
}
