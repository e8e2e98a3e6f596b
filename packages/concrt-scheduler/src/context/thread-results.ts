/**
 * State that a thread builds up privately, such as its part of a Combinable, and that must be in
 * shared memory before a waiter on another thread is released.
 */
export interface ThreadResult {
  /** Whether it is on this thread's list. Only this module writes it. */
  isTracked: boolean;
  /** Only the job that it arrived with can have changed it, so no other async body flushes it. */
  readonly belongsToJob?: boolean;
  flush(): void;
}

const tracked: ThreadResult[] = [];
/** For each async body in progress, the results that have left the list since it began. */
const keepers = new Set<Set<ThreadResult>>();
let newestKeeper: Set<ThreadResult> | undefined;

/** Has a result flushed at the end of each job, until this thread's outermost scope ends. */
export function trackResult(result: ThreadResult): void {
  result.isTracked = true;
  tracked.push(result);
}

export function flushResults(): void {
  for (let at = 0; at < tracked.length; at++) tracked[at].flush();
}

export function forgetUnflushed(): void {
  while (tracked.length > 0) {
    const result = tracked.pop()!;
    result.isTracked = false;
    if (result.belongsToJob) newestKeeper?.add(result);
    else if (keepers.size > 0) for (const kept of keepers) kept.add(result);
  }
  newestKeeper = undefined;
}

/** For an async body, which outlives the scopes on its thread. Returns the flush for its end. */
export function keepResults(): () => void {
  const kept = new Set<ThreadResult>();
  keepers.add((newestKeeper = kept));
  return () => {
    keepers.delete(kept);
    for (const result of kept) if (!result.isTracked) result.flush();
    flushResults();
  };
}
