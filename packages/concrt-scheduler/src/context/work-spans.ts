/** Traces a work function under the name and place that the user gave it. */
import { nameOf, userFunctionIn } from '../identity/user-function';
import { sharedClock } from '../platform/timer';
import { recordSpan } from '../tracing/events';

/** Records that this thread has run a task, or its part of a loop, since `start`. */
export function traceWork(fn: object, kind: 'task' | 'loop', start: number): void {
  const end = sharedClock();
  const source = userFunctionIn(fn);
  if (source === undefined) return recordSpan('task', nameOf(fn), { kind }, start, end);
  const location = `${source.file}:${source.line + 1}`;
  const name = `${source.name} (${location.replace(/^.*[\\/]/s, '')})`;
  recordSpan('task', name, { kind, location }, start, end);
}
