import { CancellationToken } from '@concrt/scheduler';
import {
  admit,
  requireFunction,
  requireInstance,
  requireSynchronous,
  runtime,
  spawn,
  underToken,
} from '@concrt/scheduler/internal';
import type { TaskGroupStatus } from './group-base';

/**
 * Calls `action` here and now, so that this token alone can cancel the parallel work inside it.
 * C++ `run_with_cancellation_token`. With `CancellationToken.none`, nothing can. `action` does not
 * move to another thread, so it may write to its variables. Blocks only as `action` does.
 * @returns `'canceled'` if the token was canceled by the end; `action` is skipped if it was already
 * @throws whatever `action` throws; TypeError for bad arguments
 */
export function runWithCancellationToken(
  action: () => void,
  token: CancellationToken,
): TaskGroupStatus {
  requireFunction(action, "runWithCancellationToken's action");
  requireInstance(token, CancellationToken, 'The token');
  const run = (): TaskGroupStatus => (requireSynchronous(action()), 'completed');
  return underToken(token, run, () => 'canceled');
}

/** The same on a worker, with `body` as a work function, so that this event loop stays free. */
export async function runWithCancellationTokenAsync(
  body: () => void,
  token: CancellationToken,
): Promise<TaskGroupStatus> {
  requireFunction(body, "runWithCancellationTokenAsync's action");
  admit(body, 'body');
  requireInstance(token, CancellationToken, 'The token');
  const future = spawn(body, {
    result: 'none',
    observer: 'maker',
    label: 'body',
    token,
    isNested: true,
    mayRefuse: true,
  });
  return (await future.consumeAsync(() => 'canceled')) ? 'canceled' : 'completed';
}

/**
 * Whether the loop, group or task that is running this code is being canceled; false outside any.
 * C++ `is_current_task_group_canceling`. Does not block or throw.
 */
export function isCurrentTaskGroupCanceling(): boolean {
  return runtime.currentScope()?.isCanceling() ?? false;
}

/**
 * Unwinds the calling task if it is being canceled, by throwing an error that the runtime catches:
 * let it pass. C++ `interruption_point`. Does not block.
 */
export function interruptionPoint(): void {
  runtime.currentScope()?.throwIfCanceling();
}
