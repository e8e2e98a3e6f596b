import { registerOwnModule } from '@concrt/scheduler/internal';

export {
  BadTargetError,
  CaptureError,
  CaptureWriteError,
  ConcurrencyError,
  ContextSelfUnblockError,
  ContextUnblockUnbalancedError,
  DeadlockError,
  DefaultSchedulerExistsError,
  ImproperLockError,
  ImproperSchedulerAttachError,
  ImproperSchedulerDetachError,
  ImproperSchedulerReferenceError,
  InvalidLinkTargetError,
  InvalidMultipleSchedulingError,
  InvalidOperationError,
  InvalidOversubscribeOperationError,
  InvalidSchedulerPolicyKeyError,
  InvalidSchedulerPolicyThreadSpecificationError,
  InvalidSchedulerPolicyValueError,
  MessageNotFoundError,
  MissingWaitError,
  NestedSchedulerMissingDetachError,
  OperationTimedOutError,
  SchedulerNotAttachedError,
  SchedulerResourceAllocationError,
  SchedulerWorkerCreationError,
  TaskCanceledError,
  UnsupportedOsError,
  WorkerLostError,
  capture,
  sharedArray,
} from '@concrt/scheduler';
export { Combinable, type Local } from './combinable';
export { parallelFor } from './parallel-for';
export { parallelInvoke, type ResultsOf } from './parallel-invoke';
export { TaskGroup, type TaskGroupStatus } from './task-group';

registerOwnModule(__filename);
