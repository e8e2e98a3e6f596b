/** What every algorithm does with its options, around its real work. */
import {
  CancellationTokenSource,
  TaskCanceledError,
  type CancellationOptions,
  CancellationToken,
} from '@concrt/scheduler';
import {
  handleFor,
  requireDuration,
  requireFunction,
  requireInteger,
  requireOptions,
  runtime,
  spawn,
  tokenFrom,
  underToken,
  withTicker,
} from '@concrt/scheduler/internal';
import { requirePartitioner, type Partitioner } from './partitioners';
import { Progress, type Meter } from './progress';

/**
 * The options of every algorithm. One that is stopped by its own `token` or `signal` throws
 * `TaskCanceledError`, and is shielded from the cancellation of any enclosing group.
 */
export interface AlgorithmOptions extends CancellationOptions {
  /** How to cut the work up. The sorts and the reductions choose for themselves. */
  readonly partitioner?: Partitioner;
  /**
   * Called on the calling thread, at most every 10 ms, and once with `total` at the end. If it
   * throws, the algorithm is stopped and throws that.
   */
  readonly onProgress?: (done: number, total: number) => void;
  /**
   * For the `Async` twins. If the work still runs this many milliseconds after it was canceled, the
   * threads that run it are ended and replaced, and the call rejects with `TaskCanceledError`.
   */
  readonly killAfter?: number;
}

/** The options of the calls that take async functions. */
export interface AsyncBodyOptions extends AlgorithmOptions {
  /**
   * The most async bodies in flight at once, on all threads together. The default is four for each
   * processor: raise it for work that mostly waits.
   */
  readonly concurrency?: number;
}

const KEYS = ['partitioner', 'token', 'signal', 'onProgress', 'killAfter'];

/** An algorithm whose arguments have been checked. */
export interface Plan<Result, Raw = Result> {
  readonly options: AlgorithmOptions | undefined;
  /** What `onProgress` counts up to. */
  readonly total: number;
  /** The work, as a function that can move to another thread. */
  work(meter: Meter | undefined, isElsewhere: boolean): () => Raw;
  /** What only the calling thread can do with the work's result. */
  finish(raw: Raw): Result;
}

export function vetOptions(
  options: AsyncBodyOptions | undefined,
  name: string,
  ...more: string[]
): void {
  if (options === undefined) return;
  requireOptions(options, [...KEYS, ...more], `${name}'s options`);
  requirePartitioner(options.partitioner);
  if (options.concurrency !== undefined) requireInteger(options.concurrency, 'concurrency', 1);
  if (options.killAfter !== undefined) requireDuration(options.killAfter, 'killAfter');
  if (options.onProgress !== undefined) requireFunction(options.onProgress, 'onProgress');
}

function refuseCanceled(): never {
  throw new TaskCanceledError('The algorithm was canceled before it finished.');
}

function runUnder<Raw>(token: CancellationToken | undefined, work: () => Raw): Raw {
  return token ? underToken(token, work, refuseCanceled) : work();
}

/** Runs a plan here, and blocks until it is done. */
export function runPlan<Result, Raw>(plan: Plan<Result, Raw>): Result {
  const { options } = plan;
  if (options?.killAfter !== undefined) {
    throw new TypeError(
      'killAfter cannot end the calling thread, which a blocking algorithm runs on. Use its Async twin.',
    );
  }
  const token = options && tokenFrom(options);
  if (!options?.onProgress) return plan.finish(runUnder(token, plan.work(undefined, false)));
  const progress = new Progress(plan.total, options.onProgress);
  const work = plan.work(progress.meter, false);
  const result = plan.finish(runUnder(token, () => withTicker(() => progress.report(), work)));
  progress.finish();
  return result;
}

interface Stopping {
  readonly token: CancellationToken | undefined;
  readonly killAfter: number | undefined;
}

function runElsewhere<Raw>(stopping: Stopping, work: () => Raw, onTick?: () => void): Promise<Raw> {
  const future = spawn(work, {
    result: 'value',
    observer: 'maker',
    ...stopping,
    isNested: true,
    writesBack: true,
    mayRefuse: true,
  });
  return future.consumeAsync(refuseCanceled, onTick) as Promise<Raw>;
}

async function runElsewhereReporting<Raw>(
  stopping: Stopping,
  body: () => Raw,
  progress: Progress,
): Promise<Raw> {
  const inherited = runtime.tokenOfTask();
  const token = stopping.token ?? (inherited ? handleFor(CancellationToken, inherited) : undefined);
  const source = CancellationTokenSource.linked(...(token?.isCancelable() ? [token] : []));
  const failures: unknown[] = [];
  const report = () => {
    try {
      if (failures.length === 0) progress.report();
    } catch (thrown) {
      failures.push(thrown);
      source.cancel();
    }
  };
  const [outcome] = await Promise.allSettled([
    runElsewhere({ ...stopping, token: source.token }, body, report),
  ]);
  if (outcome.status === 'rejected') failures.push(outcome.reason);
  if (failures.length > 0 || outcome.status === 'rejected') throw failures[0];
  return outcome.value;
}

/** Runs a plan on the workers. Bad arguments reject too. */
export async function runPlanAsync<Result, Raw>(
  makePlan: () => Plan<Result, Raw>,
): Promise<Result> {
  const plan = makePlan();
  const stopping = { token: tokenFrom(plan.options), killAfter: plan.options?.killAfter };
  const onProgress = plan.options?.onProgress;
  if (!onProgress) return plan.finish(await runElsewhere(stopping, plan.work(undefined, true)));
  const progress = new Progress(plan.total, onProgress);
  const result = plan.finish(
    await runElsewhereReporting(stopping, plan.work(progress.meter, true), progress),
  );
  progress.finish();
  return result;
}
