/** Base of every error the runtime defines. `code` is the name of the C++ exception. */
export class ConcurrencyError extends Error {
  /** A stable name for the kind of error, such as `'improper_lock'`. */
  readonly code: string = 'concurrency';

  constructor(message?: string, options?: ErrorOptions) {
    super(message, options);
    Object.defineProperty(this, 'name', {
      value: new.target.name,
      writable: true,
      configurable: true,
    });
  }
}

/** A work function needs a value that cannot move to another thread. Has no C++ original. */
export class CaptureError extends ConcurrencyError {
  override readonly code: string = 'capture';
}

/** A work function writes to a value that other threads only have a copy of. Has no C++ original. */
export class CaptureWriteError extends CaptureError {
  override readonly code = 'capture_write';
}

/** A wait can never end. Has no C++ original. */
export class DeadlockError extends ConcurrencyError {
  override readonly code = 'deadlock';
}

/** A worker thread ended in the middle of a task. Has no C++ original. */
export class WorkerLostError extends ConcurrencyError {
  override readonly code = 'worker_lost';
}

/** A task was refused, since its scheduler's queue is at `maxQueuedTasks`. Has no C++ original. */
export class QueueFullError extends ConcurrencyError {
  override readonly code = 'queue_full';
}

/** C++ `scheduler_resource_allocation_error`: the scheduler could not get a resource it needs. */
export class SchedulerResourceAllocationError extends ConcurrencyError {
  override readonly code: string = 'scheduler_resource_allocation_error';
}

/** C++ `scheduler_worker_creation_error`: a worker thread could not be made. */
export class SchedulerWorkerCreationError extends SchedulerResourceAllocationError {
  override readonly code = 'scheduler_worker_creation_error';
}

/** C++ `bad_target`: a target acted on a message that it has not reserved. */
export class BadTargetError extends ConcurrencyError {
  override readonly code = 'bad_target';
}

/** C++ `context_self_unblock`: a context tried to unblock itself. */
export class ContextSelfUnblockError extends ConcurrencyError {
  override readonly code = 'context_self_unblock';
}

/** C++ `context_unblock_unbalanced`: a context was unblocked twice without blocking in between. */
export class ContextUnblockUnbalancedError extends ConcurrencyError {
  override readonly code = 'context_unblock_unbalanced';
}

/** C++ `default_scheduler_exists`: the default policy was set too late. */
export class DefaultSchedulerExistsError extends ConcurrencyError {
  override readonly code = 'default_scheduler_exists';
}

/** C++ `improper_lock`: a context asked for a lock that it already holds. */
export class ImproperLockError extends ConcurrencyError {
  override readonly code = 'improper_lock';
}

/** C++ `improper_scheduler_attach`: the scheduler is already the current one. */
export class ImproperSchedulerAttachError extends ConcurrencyError {
  override readonly code = 'improper_scheduler_attach';
}

/** C++ `improper_scheduler_detach`: a detach has no matching attach. */
export class ImproperSchedulerDetachError extends ConcurrencyError {
  override readonly code = 'improper_scheduler_detach';
}

/** C++ `improper_scheduler_reference`: a scheduler that is shutting down was referenced. */
export class ImproperSchedulerReferenceError extends ConcurrencyError {
  override readonly code = 'improper_scheduler_reference';
}

/** C++ `invalid_link_target`: a block cannot take this link. */
export class InvalidLinkTargetError extends ConcurrencyError {
  override readonly code = 'invalid_link_target';
}

/** C++ `invalid_multiple_scheduling`: a task handle was run twice without a wait. */
export class InvalidMultipleSchedulingError extends ConcurrencyError {
  override readonly code = 'invalid_multiple_scheduling';
}

/** C++ `invalid_operation`: the call makes no sense in the present state. */
export class InvalidOperationError extends ConcurrencyError {
  override readonly code = 'invalid_operation';
}

/** C++ `invalid_oversubscribe_operation`: oversubscription was ended but never begun. */
export class InvalidOversubscribeOperationError extends ConcurrencyError {
  override readonly code = 'invalid_oversubscribe_operation';
}

/** C++ `invalid_scheduler_policy_key`: a policy has an unknown key. */
export class InvalidSchedulerPolicyKeyError extends ConcurrencyError {
  override readonly code = 'invalid_scheduler_policy_key';
}

/** C++ `invalid_scheduler_policy_thread_specification`: a minimum exceeds its maximum. */
export class InvalidSchedulerPolicyThreadSpecificationError extends ConcurrencyError {
  override readonly code = 'invalid_scheduler_policy_thread_specification';
}

/** C++ `invalid_scheduler_policy_value`: a policy value does not suit its key. */
export class InvalidSchedulerPolicyValueError extends ConcurrencyError {
  override readonly code = 'invalid_scheduler_policy_value';
}

/** C++ `message_not_found`: a block does not have the message asked for. */
export class MessageNotFoundError extends ConcurrencyError {
  override readonly code = 'message_not_found';
}

/** C++ `missing_wait`: a task group was dropped with tasks that nobody waited for. */
export class MissingWaitError extends ConcurrencyError {
  override readonly code = 'missing_wait';
}

/** C++ `nested_scheduler_missing_detach`: a task attached a scheduler and left it attached. */
export class NestedSchedulerMissingDetachError extends ConcurrencyError {
  override readonly code = 'nested_scheduler_missing_detach';
}

/** C++ `operation_timed_out`: a wait ran out of time. */
export class OperationTimedOutError extends ConcurrencyError {
  override readonly code = 'operation_timed_out';
}

/** C++ `scheduler_not_attached`: the calling context has no scheduler. */
export class SchedulerNotAttachedError extends ConcurrencyError {
  override readonly code = 'scheduler_not_attached';
}

/** C++ `task_canceled`: the work was canceled, so it has no result. */
export class TaskCanceledError extends ConcurrencyError {
  override readonly code = 'task_canceled';
}

/** C++ `unsupported_os`: the platform cannot do what was asked. */
export class UnsupportedOsError extends ConcurrencyError {
  override readonly code = 'unsupported_os';
}
