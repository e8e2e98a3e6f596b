import { CancellationTokenSource, type Task } from '@concrt/ppl';
import { Event, wait } from '@concrt/scheduler';

const DEADLINE_MS = 20_000;

/** Polls cooperatively, so that other tasks can run even with one processor. */
export function waitUntil(condition: () => boolean) {
  for (const deadline = Date.now() + DEADLINE_MS; !condition(); wait(1)) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${String(condition)}`);
  }
}

/** The task, once it has ended, so that no wait for it can hang. */
export function ended<Value>(task: Task<Value>) {
  waitUntil(() => task.isDone());
  return task;
}

export function pass(gate: Event) {
  if (!gate.wait(DEADLINE_MS)) throw new Error('The gate never opened.');
}

/** Blocks until a cancellation unwinds the caller. */
export const blockUntilCanceled = () => pass(new Event());

export function canceledToken() {
  const source = new CancellationTokenSource();
  source.cancel();
  return source.token;
}

export function fail(): never {
  throw new EvalError('It failed.');
}
