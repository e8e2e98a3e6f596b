import { requireFunction, requireInstance } from '../base/arguments';
import { ImproperSchedulerAttachError } from '../base/errors';
import {
  addReference,
  attachmentDepth,
  dropReference,
  makeScheduler,
  popScheduler,
  pushScheduler,
  requireOpen,
  resetDefaultPolicy,
  setDefaultPolicy,
} from '../context/attachment';
import { Location } from '../context/location';
import { parsePolicy, resolvePolicy, type SchedulerPolicy } from '../context/scheduler-policy';
import { cores } from '../context/settings';
import { goOutside } from '../execution/event-loop';
import { thread } from '../execution/frames';
import { currentScope } from '../forks/fork';
import { Handle, keepingAlive } from '../identity/handle';
import { handleFor } from '../identity/sharing';
import { decode } from '../marshal/decoder';
import { words } from '../memory/arena';
import { CELL } from '../memory/cell';
import { allocate, release, retain } from '../memory/records';
import { withPool } from '../pool/dispatch';
import { SCHEDULE_GROUP, makeGroupRecord } from '../pool/injector';
import { attachedScheduler } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { handOverGroups } from '../sharing/private-deque';
import { admit, requireSynchronous } from '../sharing/site';
import { spawn } from '../spawning/spawn';
import { Event } from '../sync/event';
import { spawnLightweight } from './lightweight-task';
import { ScheduleGroup } from './schedule-group';
import { statsOf, type SchedulerStats } from './stats';

/** Detaches the current scheduler, after offering it the tasks that are still queued here. */
export function detachCurrent(): void {
  currentScope();
  handOverGroups(attachedScheduler());
  popScheduler();
  if (thread.depth === 0) goOutside();
}

/**
 * A set of virtual processors and the threads that use them. C++ `Scheduler`. Shareable.
 *
 * It is reference counted: at 0 it finishes its work and ends its threads. After that, a call that
 * would give it work throws `ImproperSchedulerReferenceError`. Cancellation affects none of this,
 * and only `run` and `attach` block.
 */
export class Scheduler extends Handle {
  /**
   * Makes a scheduler with a count of 1, not attached. C++ `Scheduler::Create`.
   * @throws InvalidSchedulerPolicyKeyError, InvalidSchedulerPolicyValueError or
   * InvalidSchedulerPolicyThreadSpecificationError for a bad policy
   */
  static create(policy: SchedulerPolicy = {}): Scheduler {
    return new Scheduler(makeScheduler(resolvePolicy(policy, cores())));
  }

  /**
   * Sets the policy that the default scheduler will be made with.
   * C++ `Scheduler::SetDefaultSchedulerPolicy`.
   * @throws DefaultSchedulerExistsError if it has been made; otherwise as `create`
   */
  static setDefaultPolicy(policy: SchedulerPolicy): void {
    setDefaultPolicy(policy);
  }

  /** Undoes `setDefaultPolicy`. C++ `Scheduler::ResetDefaultSchedulerPolicy`. Does not throw. */
  static resetDefaultPolicy(): void {
    resetDefaultPolicy();
  }

  /** 0, 1, 2 in order of creation. C++ `Scheduler::Id`. */
  get id(): number {
    return words[this.record + SCHEDULER.id];
  }

  /** A copy of its policy, with every default filled in. C++ `Scheduler::GetPolicy`. */
  get policy(): Required<SchedulerPolicy> {
    return parsePolicy(decode(words[this.record + SCHEDULER.policy]) as string);
  }

  /** C++ `Scheduler::GetNumberOfVirtualProcessors`. */
  get virtualProcessorCount(): number {
    return words[this.record + SCHEDULER.processors];
  }

  /**
   * Makes it the caller's current scheduler until `CurrentScheduler.detach`, and adds to its count.
   * C++ `Scheduler::Attach`. The caller is one of its processors meanwhile, so a worker blocks
   * until one is free.
   * @throws ImproperSchedulerAttachError if it is current already
   */
  attach(): void {
    if (attachedScheduler() === this.record) {
      throw new ImproperSchedulerAttachError(
        'The scheduler is already the current one of this context. Use it as it is.',
      );
    }
    // Forks on the stack belong to the scheduler that was current when they were made.
    currentScope();
    thread.budget = 0;
    pushScheduler(this.record);
  }

  /**
   * Calls `action` on this thread with the scheduler current, so its parallel calls run there.
   * @throws whatever `action` throws; TypeError if it returns a promise
   */
  run<Result>(action: () => Result): Result {
    requireFunction(action, "Scheduler.run's argument");
    if (attachedScheduler() === this.record) return requireSynchronous(action());
    const depth = attachmentDepth();
    this.attach();
    try {
      return requireSynchronous(action());
    } finally {
      while (attachmentDepth() > depth) detachCurrent();
    }
  }

  /**
   * Runs a work function on one of its workers, and leaves this thread's event loop free. Rejects
   * with `QueueFullError` if its queue has reached `maxQueuedTasks`.
   */
  async runAsync<Result>(work: () => Result): Promise<Result> {
    requireFunction(work, "Scheduler.runAsync's argument");
    admit(work, 'task');
    const future = spawn(work, {
      result: 'value',
      observer: 'maker',
      isNested: true,
      label: 'task',
      scheduler: this.record,
      mayRefuse: true,
    });
    return future.consumeAsync() as Promise<Result>;
  }

  /**
   * C++ `Scheduler::Reference`. Returns the new count.
   * @throws ImproperSchedulerReferenceError at 0, unless called from one of its own tasks
   */
  reference(): number {
    return addReference(this.record);
  }

  /**
   * C++ `Scheduler::Release`. Returns the new count.
   * @throws InvalidOperationError if there is no reference to release
   */
  release(): number {
    return dropReference(this.record);
  }

  /** Sets the event once the scheduler has ended. C++ `Scheduler::RegisterShutdownEvent`. */
  registerShutdownEvent(event: Event): void {
    requireInstance(event, Event, 'The shutdown event');
    const isTooLate = withPool(() => {
      if (words[this.record + SCHEDULER.isShutDown] === 1) return true;
      const cell = allocate(CELL);
      words[cell + CELL.item] = retain(event.record);
      words[cell + CELL.next] = Atomics.exchange(
        words,
        this.record + SCHEDULER.shutdownEvents,
        cell,
      );
      return false;
    });
    if (isTooLate) event.set();
  }

  /** Makes a schedule group with a count of 1. C++ `Scheduler::CreateScheduleGroup`. */
  createScheduleGroup(location?: Location): ScheduleGroup {
    requireOpen(this.record);
    const record = makeGroupRecord(this.record, Location.affinityOf(location));
    words[record + SCHEDULE_GROUP.scheduler] = retain(this.record);
    const group = handleFor(ScheduleGroup, record);
    release(record);
    return group;
  }

  /**
   * Starts a lightweight task: one with no handle, which nothing waits for.
   * C++ `Scheduler::ScheduleTask`. Its captures are copied now. It keeps the process alive while
   * it can still move, and what it throws becomes an unhandled rejection.
   * @throws CaptureError if the task cannot move to another thread; TypeError if it is async
   * @throws QueueFullError if its queue has reached `maxQueuedTasks`
   */
  scheduleTask(task: () => void, location?: Location): void {
    requireFunction(task, 'The task');
    const placement = { scheduler: this.record, affinity: Location.affinityOf(location) };
    keepingAlive(this, () => spawnLightweight(task, placement));
  }

  /** A snapshot of its counters and its load. Does not throw. */
  stats(): SchedulerStats {
    return statsOf(this);
  }
}
