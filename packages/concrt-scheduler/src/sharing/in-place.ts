/** Runs work on the thread that made it: the original, or under `CONCRT_CHECK` a copy. */
import type { Work } from '../base/arguments';
import { isChecking } from '../context/settings';
import { traceWork } from '../context/work-spans';
import { withCopy } from '../marshal/copy';
import { encode } from '../marshal/encoder';
import { clone } from '../marshal/transfer';
import { release } from '../memory/records';
import { isLongEnough, spanStart } from '../tracing/events';
import { requireSynchronous } from './site';

/** Takes a function through the codec on this thread. */
export function withOwnCopy<Fn, Result>(fn: Fn, label: string, use: (fn: Fn) => Result): Result {
  const blob = encode(fn, label, 'work');
  try {
    return withCopy(blob, label, use);
  } finally {
    release(blob);
  }
}

function runAsCopy(task: Work, needsResult: boolean): unknown {
  const result = withOwnCopy(task, 'task', (copy) => requireSynchronous(copy()));
  return needsResult ? clone(result, 'result') : undefined;
}

/** Runs a task on the thread that made it. */
export function runInPlace(task: Work, needsResult: boolean): unknown {
  const start = spanStart();
  try {
    return isChecking() ? runAsCopy(task, needsResult) : requireSynchronous(task());
  } finally {
    if (isLongEnough(start)) traceWork(task, 'task', start);
  }
}
