/**
 * State that a thread builds up privately, such as its part of a Combinable, and that must be in
 * shared memory before a waiter on another thread is released.
 */
export interface ThreadResult {
  /** Whether it is on this thread's list. Only this module writes it. */
  isTracked: boolean;
  flush(): void;
}

const tracked: ThreadResult[] = [];

/** Has a result flushed at the end of each job, until this thread's outermost scope ends. */
export function trackResult(result: ThreadResult): void {
  result.isTracked = true;
  tracked.push(result);
}

export function flushResults(): void {
  for (const result of tracked) result.flush();
}

export function forgetUnflushed(): void {
  while (tracked.length > 0) tracked.pop()!.isTracked = false;
}
