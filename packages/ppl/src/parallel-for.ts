import {
  describeValue,
  requireFunction,
  requireInteger,
  runLoop,
} from '@concrt/scheduler/internal';

/**
 * Calls `body` for each whole number from `first` up to, but not including, `last`, on every core
 * and in no fixed order. C++ `parallel_for`, with `auto_partitioner`: ranges are split as threads
 * become free, and sized by how long the iterations take. An empty or reversed range does nothing.
 *
 * Blocks until every call has ended; the calling thread takes part. If a call throws, the
 * iterations not yet started are dropped and one of the errors is rethrown. If an enclosing group
 * is canceled, they are dropped too and the calling task is unwound.
 * @throws TypeError if an argument has the wrong type, or `body` is async
 * @throws RangeError if a bound is not a safe integer
 * @throws CaptureWriteError if `body` writes to something that is not shared
 * @throws CaptureError if `body` uses something that cannot move to another thread
 */
export function parallelFor(first: number, last: number, body: (index: number) => void): void;
/**
 * The same for `first`, `first + step` and so on. Blocks, throws and is canceled in the same way.
 * @throws RangeError also if `step` is below 1, even when the range is empty
 */
export function parallelFor(
  first: number,
  last: number,
  step: number,
  body: (index: number) => void,
): void;
export function parallelFor(first: number, last: number, ...rest: unknown[]): void {
  const hasStep = typeof rest[0] !== 'function' && rest.length > 1;
  const step = hasStep ? rest[0] : 1;
  const body = rest[hasStep ? 1 : 0];
  const extra = rest[hasStep ? 2 : 1];
  requireInteger(first, "parallelFor's first index");
  requireInteger(last, "parallelFor's last index");
  requireInteger(step, "parallelFor's step", 1);
  requireFunction(body, "parallelFor's body");
  if (extra !== undefined) {
    throw new TypeError(
      `parallelFor takes nothing after its body, but got ${describeValue(extra)}. A step goes ` +
        'before the body.',
    );
  }
  runLoop(first, last, step, body as (index: number) => void);
}
