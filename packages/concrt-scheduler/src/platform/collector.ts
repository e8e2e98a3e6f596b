import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { createContext, runInContext, type Context } from 'node:vm';
import { isNode, jsc } from '../base/runtimes';

interface Collector {
  readonly context: Context;
  readonly collect: (options?: { type: 'minor' }) => void;
}

let collector: Collector | undefined;
const ballast: WeakRef<ArrayBuffer>[] = [];

/** `--expose-gc-as` can give it any name, and a thread is not told the process's V8 flags. */
const FIND_COLLECT = 'Object.values(globalThis).find((each) => typeof each === "function")';

const freshContext = (): Context => createContext({}, { microtaskMode: 'afterEvaluate' });

function makeCollector(): Collector {
  // The flag is process-wide, so another thread may clear it between these lines.
  for (let isOurs = false; ; isOurs = true) {
    if (isOurs) setFlagsFromString('--expose-gc');
    const context = freshContext();
    if (isOurs) setFlagsFromString('--no-expose-gc');
    const collect = runInContext(FIND_COLLECT, context) as (() => void) | undefined;
    if (collect) return { context, collect };
  }
}

/** V8 keeps the target of every `WeakRef` in use alive until the event loop's next turn, or this. */
export function releaseWeakTargets(): void {
  if (jsc) return jsc.releaseWeakRefs();
  collector ??= makeCollector();
  // Draining a context's own microtask queue counts as the end of a turn.
  runInContext('', collector.context);
}

/** Runs a full collection that also clears `WeakRef`s, without returning to the event loop. */
export function collectGarbage(): void {
  releaseWeakTargets();
  if (jsc) jsc.gcAndSweep();
  else collector!.collect();
}

/** Whether the next two work. Bun's collector is another, and Deno does not count buffers. */
export const canCollectYoung = isNode;

/** Runs a minor collection, which takes no longer for a large heap. */
export function collectYoung(): void {
  (collector ??= makeCollector()).collect({ type: 'minor' });
}

/** What the buffers that this thread has made take, shared or not. */
export function bufferBytes(): number {
  return process.memoryUsage().arrayBuffers;
}

export function heapBytes(): number {
  if (!jsc) return getHeapStatistics().used_heap_size;
  // Bun counts buffers as a part of the heap, the arena too.
  const { heapUsed, external } = process.memoryUsage();
  return Math.max(0, heapUsed - external);
}

/** V8 starts an incremental collection for each 64 MB of external memory that has survived. */
const BALLAST_BYTES = 65 * 2 ** 20;

/**
 * Has V8 start a full collection in its own way, in small steps. The ballast is never touched.
 * @returns false if there was no address space for that, or the engine is not V8
 */
export function hastenCollection(): boolean {
  if (jsc) return false;
  try {
    // A `WeakRef` keeps its target through the minor collections.
    ballast.splice(0, 1, new WeakRef(new ArrayBuffer(BALLAST_BYTES)));
    return true;
  } catch {
    return false;
  }
}
