/// <reference lib="esnext.disposable" preserve="true" />
import { registerLayer } from './base/layers';
import { CancellationUnwind } from './base/unwind';
import { installHooks } from './closure/hooks';
import { callIntl } from './closure/intl-functions';
import { privateMember } from './closure/privates';
import { Overlay } from './closure/replaced-builtins';
import { coverageSink, keepName } from './closure/stand-ins';
import { requireByKey, requireFrom } from './marshal/portable';
import { importBundled } from './modules/bundled-modules';
import { importFrom } from './modules/loading';

export { capture } from './closure/capture';
export * from './base/errors';
export { sharedArray, type ElementOf, type TypedArrayClass } from './sync/shared-array';
export { CurrentScheduler } from './schedulers/current-scheduler';
export { everywhere } from './schedulers/everywhere';
export { Location } from './context/location';
export { ScheduleGroup } from './schedulers/schedule-group';
export { Scheduler } from './schedulers/scheduler';
export type { SchedulerStats } from './schedulers/stats';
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

installHooks();
registerLayer('@concrt/scheduler', module, {
  CancellationUnwind,
  coverageSink,
  keepName,
  callIntl,
  importBundled,
  importFrom,
  Overlay,
  privateMember,
  requireByKey,
  requireFrom,
});
