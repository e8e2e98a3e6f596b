/**
 * This thread's objects that stand for shared records. Each holds one reference to its record,
 * dropped after the object is collected.
 *
 * V8 does not see shared memory as pressure, and finalizers need an event loop that a worker or
 * a long script never returns to. So the table also forces collections, in step with its growth.
 */
import { collectGarbage, heapBytes, releaseWeakTargets } from '../platform/collector';
import { hasManager, tellManager } from './manager-link';
import { release } from './records';

const COLLECT_AFTER_BYTES = 128 * 2 ** 20;
const IDLE_COLLECT_AFTER_BYTES = 4 * 2 ** 20;
/** What an object weighs, so that many small ones also lead to a collection. */
const HANDLE_BYTES = 2048;
/** An object can hold a whole copied closure, which ordinary collections must be able to free. */
const HANDLES_PER_RELEASE = 128;

const objects = new Map<number, WeakRef<object>>();
let handlesBound = 0;
let pressure = 0;
let pressureLimit = COLLECT_AFTER_BYTES;
let sweepIsDue = false;

const finalizer = new FinalizationRegistry<number>((record) => {
  releaseIfDead(record);
  if (sweepIsDue) return;
  sweepIsDue = true;
  // Fake timers would hold back `queueMicrotask`.
  void Promise.resolve().then(sweepManager);
});

function releaseIfDead(record: number): void {
  const entry = objects.get(record);
  if (entry === undefined || entry.deref() !== undefined) return;
  objects.delete(record);
  release(record);
}

function sweepManager(): void {
  sweepIsDue = false;
  if (hasManager()) tellManager({ kind: 'sweep' });
}

/** Collects garbage, and lets go of the records whose objects were part of it. */
export function collectHandles(): void {
  collectGarbage();
  for (const record of objects.keys()) releaseIfDead(record);
  sweepManager();
  pressure = 0;
  // A collection takes time in step with the heap, so a large heap gets fewer of them.
  pressureLimit = Math.max(COLLECT_AFTER_BYTES, heapBytes());
}

/** Counts shared memory that this thread is about to hold, and may collect first. */
export function addPressure(bytes: number): void {
  if (pressure >= pressureLimit) collectHandles();
  pressure += bytes;
}

/** Whether a thread with nothing else to do may be pinning enough to make a collection useful. */
export function isWorthCollecting(): boolean {
  return pressure >= IDLE_COLLECT_AFTER_BYTES;
}

export function objectFor(record: number): object | undefined {
  return objects.get(record)?.deref();
}

/** Makes `object` stand for `record` on this thread. Takes over one of the caller's references. */
export function bindHandle(record: number, object: object): void {
  addPressure(HANDLE_BYTES);
  if (++handlesBound % HANDLES_PER_RELEASE === 0) releaseWeakTargets();
  releaseIfDead(record);
  objects.set(record, new WeakRef(object));
  finalizer.register(object, record);
}

/** Lets go of every record, before this thread ends. */
export function releaseAllHandles(): void {
  for (const record of objects.keys()) release(record);
  objects.clear();
  sweepManager();
}
