import { requireFunction } from '../base/arguments';
import { runAndRegister, runAsCalled } from '../context/set-ups';
import { contextId } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';

/**
 * Runs `setUp` now, and once on each other thread before that thread runs any later work, in the
 * order of the calls. Use it to configure a package, or to give each thread its own schema, logger,
 * cache or module. Has no C++ original.
 *
 * What it returns, and the objects and functions that are direct members of that, travel as "that
 * thread's own", so work may change them. Its captures are copied now. It may be async, and may
 * write to packages and globals.
 *
 * Does not block, and ignores cancellation. If it fails on a worker, the work that needed it fails
 * with a `CaptureError` whose `cause` is that failure.
 * @returns what `setUp` returns on this thread
 * @throws whatever `setUp` throws; CaptureError if it cannot move to another thread
 * @throws InvalidOperationError if called from work on another thread
 */
export function everywhere<Result>(setUp: () => Result): Result {
  requireFunction(setUp, "everywhere's argument");
  return (contextId === ROOT_CONTEXT ? runAndRegister(setUp) : runAsCalled(setUp)) as Result;
}
