import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { createContext, runInContext, type Context } from 'node:vm';

interface Collector {
  readonly context: Context;
  readonly collect: () => void;
}

let collector: Collector | undefined;

function makeCollector(): Collector {
  // The flag is process-wide, so another thread may clear it between these lines.
  for (;;) {
    setFlagsFromString('--expose-gc');
    const context = createContext({}, { microtaskMode: 'afterEvaluate' });
    if (!('gc' in globalThis)) setFlagsFromString('--no-expose-gc');
    const collect = runInContext('globalThis.gc', context) as (() => void) | undefined;
    if (collect) return { context, collect };
  }
}

/** V8 keeps the target of every `WeakRef` in use alive until the event loop's next turn, or this. */
export function releaseWeakTargets(): void {
  collector ??= makeCollector();
  // Draining a context's own microtask queue counts as the end of a turn.
  runInContext('', collector.context);
}

/** Runs a full collection that also clears `WeakRef`s, without returning to the event loop. */
export function collectGarbage(): void {
  releaseWeakTargets();
  collector!.collect();
}

export function heapBytes(): number {
  return getHeapStatistics().used_heap_size;
}
