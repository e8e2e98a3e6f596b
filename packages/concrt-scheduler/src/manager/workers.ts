/** The manager's threads: it starts them, ends them, and hears when they have ended. */
import { arena, words } from '../memory/arena';
import { CONTEXT } from '../memory/layout';
import { contextOfOwner, endOwner, hasEnded } from '../memory/owners';
import { setTimeout } from '../platform/host';
import { warn } from '../platform/output';
import { startThread, type Port, type Thread } from '../platform/threads';
import { Leftovers, read } from '../pool/contexts';
import { LIMIT_NAMES, SCHEDULER } from '../pool/scheduler-record';
import { Loss } from '../pool/scope-record';
import { abandonWorker, reapWorker } from './reaper';

/** A thread in a native call ends only when that returns. By now it can at least run no more code. */
const TERMINATION_MS = 50;

interface Worker {
  readonly thread: Thread;
  /** Why the manager ended it. */
  loss?: number;
  /** The number that it had, once its spin locks have been given up. */
  owner?: number;
}

const workers = new Map<number, Worker>();

function limitsOf(scheduler: number): Record<string, number> {
  const limits = LIMIT_NAMES.map((name, index) => [
    name,
    words[scheduler + SCHEDULER.limits + index] / 1024,
  ]);
  return Object.fromEntries(limits.filter(([, megabytes]) => megabytes !== 0));
}

function lossFrom(error: NodeJS.ErrnoException | undefined): number {
  if (error === undefined) return Loss.exited;
  return error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? Loss.outOfMemory : Loss.crashed;
}

/** @returns the line to it, unless it could not start */
export function startWorkerThread(context: number, onExit: () => void): Port | undefined {
  try {
    const limits = limitsOf(read(context, CONTEXT.home));
    const [thread, port] = startThread('worker', arena, context, limits);
    const worker: Worker = { thread };
    let failure: Error | undefined;
    workers.set(context, worker);
    thread.on('error', (error) => (failure = error));
    thread.on('exit', () => {
      workers.delete(context);
      const owner = worker.owner ?? endOwner(context);
      onExit();
      reapWorker(context, worker.loss ?? lossFrom(failure), owner, failure);
    });
    return port;
  } catch (error) {
    reapWorker(context, Loss.crashed, endOwner(context), error as Error);
    return undefined;
  }
}

/** Ends a doomed worker. */
export function killWorker(context: number): void {
  const worker = workers.get(context)!;
  if (read(context, CONTEXT.leftovers) === Leftovers.some) {
    warn(
      'killAfter ended a worker on which finished work had left a timer or callback, so that may ' +
        'not have run. Await it in the task.',
    );
  }
  worker.loss = Loss.killed;
  void worker.thread.terminate();
  setTimeout(() => {
    if (workers.get(context) === worker) abandonWorker(context, Loss.killed);
  }, TERMINATION_MS);
}

/** For a worker that has held a spin lock for seconds, and so has died unheard or as good as. */
export function endStuckHolder(holder: number): void {
  const context = contextOfOwner(holder);
  const worker = workers.get(context);
  if (worker === undefined || hasEnded(holder)) return;
  void worker.thread.terminate();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, TERMINATION_MS);
  worker.owner = endOwner(context);
}
