import { requireFunction } from '../base/arguments';
import { InvalidOperationError } from '../base/errors';
import { Handle, keepingAlive } from '../identity/handle';
import { words } from '../memory/arena';
import { SCHEDULE_GROUP } from '../pool/injector';
import { spawnLightweight } from './lightweight-task';

function changeCount(group: number, change: number): number {
  for (;;) {
    const count = Atomics.load(words, group + SCHEDULE_GROUP.references);
    if (count === 0) {
      throw new InvalidOperationError(
        'The schedule group has been released. Keep a reference for as long as you use it.',
      );
    }
    if (
      Atomics.compareExchange(words, group + SCHEDULE_GROUP.references, count, count + change) ===
      count
    ) {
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
  /** Unique within its scheduler. C++ `ScheduleGroup::Id`. */
  get id(): number {
    return words[this.record + SCHEDULE_GROUP.id];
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
    const [scheduler, affinity] = [
      words[record + SCHEDULE_GROUP.scheduler],
      words[record + SCHEDULE_GROUP.affinity],
    ];
    keepingAlive(this, () =>
      spawnLightweight(task, { scheduler, scheduleGroup: record, affinity }),
    );
  }
}
