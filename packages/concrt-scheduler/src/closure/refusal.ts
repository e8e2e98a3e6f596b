import { CaptureError, CaptureWriteError } from '../base/errors';

/** Says why a value cannot travel, and the cure. Whoever knows the path to it words the error. */
export class Refusal extends Error {
  at(path: string): CaptureError {
    return new CaptureError(`Cannot move ${path} to another thread: it ${this.message}.`);
  }
}

const WRITE_CURE =
  'Gather totals and lists in a Combinable, write elements to a sharedArray or make them with ' +
  'parallelTransform, change a shared value with SharedCell.update, or keep a cache in a ThreadLocal';

/** The error for a write to `path`, which is not shared. */
export function writeError(path: string): CaptureWriteError {
  return new CaptureWriteError(
    `A work function writes to \`${path}\`, but other threads only get a copy of it, so the ` +
      `write would be lost. ${WRITE_CURE}.`,
  );
}
