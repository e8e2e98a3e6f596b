import { capture } from '@concrt/scheduler';
import { admit, requireFunction, requireInteger, runLoop } from '@concrt/scheduler/internal';
import { spanOf } from '../chains/parallel';
import { awaits } from '../chains/running';
import { visitAsync } from './async-bodies';
import { iterationCount, runIndexLoop, type IndexBody } from './index-loop';
import {
  runPlan,
  runPlanAsync,
  vetOptions,
  type AlgorithmOptions,
  type AsyncBodyOptions,
  type Plan,
} from './options';
import { isDeclaredAsync, requireNotAsync, type Synchronous } from './synchronous';

type Body = (index: number) => void;

function parse(first: number, last: number, rest: unknown[], ...moreKeys: string[]) {
  const hasStep = typeof rest[0] !== 'function' && rest.length > 1;
  const step = hasStep ? rest[0] : 1;
  const body = rest[hasStep ? 1 : 0];
  const options = rest[hasStep ? 2 : 1] as AsyncBodyOptions | undefined;
  requireInteger(first, "parallelFor's first index");
  requireInteger(last, "parallelFor's last index");
  requireInteger(step, "parallelFor's step", 1);
  requireFunction(body, "parallelFor's body");
  if (typeof options === 'number') {
    throw new TypeError(`parallelFor's options are ${options}. A step goes before the body.`);
  }
  vetOptions(options, 'parallelFor', ...moreKeys);
  return { first, last, step, body: body as IndexBody, options };
}

function planFor({ first, last, step, body, options }: ReturnType<typeof parse>): Plan<void> {
  admit(body, 'body', 'loop');
  const range = [first, last, step];
  const partitioner = options?.partitioner;
  return {
    options,
    total: iterationCount(first, last, step),
    work: (meter) =>
      capture(
        () => [runIndexLoop, range, body, partitioner, meter],
        () => runIndexLoop(range, body, partitioner, meter),
      ),
    finish() {},
  };
}

/**
 * Calls `body` for each whole number from `first` up to, but not including, `last`, on every core
 * and in no fixed order. C++ `parallel_for`. An empty or reversed range does nothing.
 * What other threads write to their copies of its captures is applied to the originals.
 *
 * Blocks until every call has ended; the calling thread takes part. If a call throws, the
 * iterations not yet started are dropped and one of the errors is rethrown. If an enclosing group
 * is canceled, they are dropped too and the calling task is unwound.
 * @throws TypeError if an argument has the wrong type, or `body` is async
 * @throws RangeError if a bound is not a safe integer
 * @throws CaptureWriteError if threads change the same place, or `body` assigns an outer variable
 * @throws CaptureError if `body` uses something that cannot move to another thread
 * @throws TaskCanceledError if the token or the signal in `options` stopped it
 */
export function parallelFor<Keys extends PropertyKey = never>(
  first: number,
  last: number,
  body: Body & Synchronous<Keys>,
  options?: AlgorithmOptions,
): void;
/**
 * The same for `first`, `first + step` and so on. Blocks, throws and is canceled in the same way.
 * @throws RangeError also if `step` is below 1, even when the range is empty
 */
export function parallelFor<Keys extends PropertyKey = never>(
  first: number,
  last: number,
  step: number,
  body: Body & Synchronous<Keys>,
  options?: AlgorithmOptions,
): void;
export function parallelFor(first: number, last: number, ...rest: unknown[]): void {
  const body = rest[0];
  // The usual call, which may be over in microseconds.
  const isPlain = rest.length === 1 && typeof body === 'function' && !isDeclaredAsync(body);
  if (isPlain && Number.isSafeInteger(first) && Number.isSafeInteger(last))
    return runLoop(first, last, 1, body as IndexBody);
  const loop = parse(first, last, rest);
  requireNotAsync(loop.body, 'parallelFor');
  if (loop.options) runPlan(planFor(loop));
  else runLoop(first, last, loop.step, loop.body);
}

/**
 * `parallelFor` on the workers alone, so that this thread's event loop stays free. The captures are
 * copied at the call. It rejects with what `parallelFor` would throw, and only its own `token` or
 * `signal` cancels it.
 *
 * The body may be async, and `concurrency` of its calls are then in flight at once. Its captures are
 * copied for each batch of calls, and the writes of each batch are applied when that ends.
 */
export function parallelForAsync(
  first: number,
  last: number,
  body: Body,
  options?: AsyncBodyOptions,
): Promise<void>;
/** The same with a step. */
export function parallelForAsync(
  first: number,
  last: number,
  step: number,
  body: Body,
  options?: AsyncBodyOptions,
): Promise<void>;
export async function parallelForAsync(
  first: number,
  last: number,
  ...rest: unknown[]
): Promise<void> {
  const loop = parse(first, last, rest, 'concurrency');
  const { step, body, options = {} } = loop;
  if (!awaits([body], options)) return runPlanAsync(() => planFor(loop));
  const span = spanOf(first, last, step, 'parallelForAsync');
  await visitAsync(body, { kind: 'range', span }, 'discard', options, true);
}
