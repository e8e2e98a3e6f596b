import type { Work } from '../base/arguments';
import { admit } from '../sharing/site';
import { spawn, type SpawnOptions } from '../spawning/spawn';

/**
 * Starts a task with no handle. What it throws becomes an unhandled rejection on the root thread.
 * @throws CaptureError if the function cannot travel
 */
export function spawnLightweight(
  task: Work,
  placement: Pick<SpawnOptions, 'scheduler' | 'scheduleGroup' | 'affinity'>,
): void {
  admit(task, 'task');
  spawn(task, {
    ...placement,
    result: 'none',
    observer: 'nobody',
    label: 'task',
    mayRefuse: true,
  }).release();
}
