/// <reference lib="esnext.disposable" preserve="true" />
import { CancellationUnwind } from './base/unwind';
import { coverageSink, keepName } from './closure/stand-ins';
import { registerLayer } from './identity/layers';
import { requireFrom } from './marshal/portable';

export { capture } from './closure/capture';
export * from './base/errors';
export { sharedArray, type ElementOf, type TypedArrayClass } from './memory/shared-array';
export { CurrentScheduler } from './schedulers/current-scheduler';
export { Location } from './context/location';
export { ScheduleGroup } from './schedulers/schedule-group';
export { Scheduler, type SchedulerStats } from './schedulers/scheduler';
export type {
  ResourceLimits,
  SchedulerPolicy,
  SchedulingProtocol,
} from './context/scheduler-policy';
export {
  CancellationToken,
  CancellationTokenRegistration,
  CancellationTokenSource,
  type CancellationOptions,
} from './sync/cancellation-token';
export { Context, wait, waitAsync } from './sync/context';
export { CriticalSection } from './sync/critical-section';
export { Event } from './sync/event';
export { ReaderWriterLock } from './sync/reader-writer-lock';
export { SharedCell } from './sync/shared-cell';
export { ThreadLocal } from './sync/thread-local';

registerLayer('@concrt/scheduler', module, {
  CancellationUnwind,
  coverageSink,
  keepName,
  requireFrom,
});
