import { ImproperSchedulerDetachError, SchedulerNotAttachedError } from '../base/errors';
import { attachmentDepth, currentScheduler } from '../context/attachment';
import type { Location } from '../context/location';
import type { SchedulerPolicy } from '../context/scheduler-policy';
import { handleFor } from '../identity/sharing';
import { attachedScheduler } from '../pool/parking';
import type { Event } from '../sync/event';
import type { ScheduleGroup } from './schedule-group';
import { Scheduler, detachCurrent } from './scheduler';

function requireAttached(): void {
  if (attachedScheduler() !== 0) return;
  throw new SchedulerNotAttachedError(
    'This context has no scheduler. Attach one, or call CurrentScheduler.create, first.',
  );
}

/**
 * The scheduler of the calling context. C++ `CurrentScheduler`. Each context has its own stack of
 * them, and gets the default one when it first needs any. Cancellation affects none of this.
 */
export class CurrentScheduler {
  private constructor() {}

  /** C++ `CurrentScheduler::Get`. Attaches the default if need be, and adds no reference. */
  static get(): Scheduler {
    return handleFor(Scheduler, currentScheduler());
  }

  /** Makes a scheduler that lasts until `detach`. C++ `CurrentScheduler::Create`. */
  static create(policy?: SchedulerPolicy): void {
    const scheduler = Scheduler.create(policy);
    scheduler.attach();
    scheduler.release();
  }

  /**
   * Goes back to the previous scheduler. C++ `CurrentScheduler::Detach`. A worker blocks until
   * that scheduler has a processor for it.
   * @throws SchedulerNotAttachedError if the context has none
   * @throws ImproperSchedulerDetachError if it did not attach the current one itself
   */
  static detach(): void {
    requireAttached();
    if (attachmentDepth() === 0) {
      throw new ImproperSchedulerDetachError(
        'This context did not attach its scheduler, so it cannot detach it. Pair each detach ' +
          'with an attach or with CurrentScheduler.create.',
      );
    }
    detachCurrent();
  }

  /** Its id, or -1 if there is none. C++ `CurrentScheduler::Id`. Attaches nothing. */
  static get id(): number {
    return attachedScheduler() === 0 ? -1 : CurrentScheduler.get().id;
  }

  /** Its processors, or -1. C++ `GetNumberOfVirtualProcessors`. Attaches nothing. */
  static get virtualProcessorCount(): number {
    return attachedScheduler() === 0 ? -1 : CurrentScheduler.get().virtualProcessorCount;
  }

  /** As `Scheduler.policy`. C++ `CurrentScheduler::GetPolicy`. */
  static get policy(): Required<SchedulerPolicy> {
    return CurrentScheduler.get().policy;
  }

  /** As `Scheduler.scheduleTask`. C++ `CurrentScheduler::ScheduleTask`. */
  static scheduleTask(task: () => void, location?: Location): void {
    CurrentScheduler.get().scheduleTask(task, location);
  }

  /** As `Scheduler.createScheduleGroup`. C++ `CurrentScheduler::CreateScheduleGroup`. */
  static createScheduleGroup(location?: Location): ScheduleGroup {
    return CurrentScheduler.get().createScheduleGroup(location);
  }

  /**
   * As `Scheduler.registerShutdownEvent`. C++ `CurrentScheduler::RegisterShutdownEvent`.
   * @throws SchedulerNotAttachedError if the context has no scheduler
   */
  static registerShutdownEvent(event: Event): void {
    requireAttached();
    CurrentScheduler.get().registerShutdownEvent(event);
  }
}
