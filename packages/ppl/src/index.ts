import { registerLayer } from '@concrt/scheduler/internal';
import { defineEndings } from './chains/chain';
import { internals } from './internals';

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
  QueueFullError,
  SchedulerNotAttachedError,
  SchedulerResourceAllocationError,
  SchedulerWorkerCreationError,
  TaskCanceledError,
  UnsupportedOsError,
  WorkerLostError,
  CancellationToken,
  CancellationTokenRegistration,
  CancellationTokenSource,
  Location,
  SharedCell,
  ThreadLocal,
  type CancellationOptions,
  capture,
  everywhere,
  sharedArray,
} from '@concrt/scheduler';
export type { MutableList, TypedArray } from './algorithms/lists';
export type { AlgorithmOptions, AsyncBodyOptions } from './algorithms/options';
export { parallelFor, parallelForAsync } from './algorithms/parallel-for';
export { parallelForEach, parallelForEachAsync } from './algorithms/parallel-for-each';
export { parallelInvoke, parallelInvokeAsync, type ResultsOf } from './algorithms/parallel-invoke';
export { parallelReduce, parallelReduceAsync } from './algorithms/parallel-reduce';
export { parallelScan, parallelScanAsync } from './algorithms/parallel-scan';
export {
  parallelTransform,
  parallelTransformAsync,
  type IntoOptions,
} from './algorithms/parallel-transform';
export {
  AffinityPartitioner,
  AutoPartitioner,
  SimplePartitioner,
  StaticPartitioner,
  type Partitioner,
} from './algorithms/partitioners';
export type { IfPromise, Returning, Synchronous } from './algorithms/synchronous';
export type { ChainOptions, LinesOptions } from './chains/options';
export { parallel, type Parallel } from './chains/parallel';
export type { AsyncParallelChain, Flattened, Ordered, ParallelChain } from './chains/types';
export { Combinable, type Local } from './containers/combinable';
export { ConcurrentPriorityQueue } from './containers/concurrent-priority-queue';
export { ConcurrentQueue } from './containers/concurrent-queue';
export { ConcurrentVector } from './containers/concurrent-vector';
export type { Key } from './containers/hash-table';
export { ConcurrentUnorderedMap, ConcurrentUnorderedMultimap } from './containers/unordered-maps';
export { ConcurrentUnorderedMultiset, ConcurrentUnorderedSet } from './containers/unordered-sets';
export {
  interruptionPoint,
  isCurrentTaskGroupCanceling,
  runWithCancellationToken,
  runWithCancellationTokenAsync,
} from './groups/cancellation';
export type { GroupTask, TaskGroupStatus } from './groups/group-base';
export { StructuredTaskGroup } from './groups/structured-task-group';
export { TaskGroup } from './groups/task-group';
export { TaskHandle, makeTask } from './groups/task-handle';
export {
  parallelBufferedSort,
  parallelBufferedSortAsync,
  parallelRadixsort,
  parallelRadixsortAsync,
  parallelSort,
  parallelSortAsync,
  type Comparator,
  type RadixKey,
} from './sorting/sorts';
export {
  cancelCurrentTask,
  createTask,
  isTaskCancellationRequested,
  taskFromException,
  taskFromResult,
  whenAll,
  whenAny,
  type ValueOf,
} from './tasks/create-task';
export { Task, type TaskOptions, type TaskResult, type TaskStatus } from './tasks/task';
export { TaskCompletionEvent } from './tasks/task-completion-event';

defineEndings();
registerLayer('@concrt/ppl', module, internals);
