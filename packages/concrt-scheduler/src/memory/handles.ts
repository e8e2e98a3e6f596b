/**
 * This thread's objects that stand for shared records. Each holds one reference to its record,
 * dropped after the object is collected.
 *
 * V8 does not see shared memory, and any of its growth may be pinned by this thread's dead handles.
 * So each time that it has grown by a step, a collection is due. A root thread that is returning to
 * its event loop leaves that to V8's incremental collector, since a forced one would stall it. Any
 * other thread forces one, as finalizers need an event loop.
 */
import {
  collectGarbage,
  hastenCollection,
  heapBytes,
  releaseWeakTargets,
} from '../platform/collector';
import { setImmediate } from '../platform/host';
import { contextId } from './arena';
import { letGo, noteHolding } from './holdings';
import { ROOT_CONTEXT } from './layout';
import { STORE_CAPACITY, sharedBytes, storeBytes } from './pages';
import { requestSweep } from './sweeps';

const MEGABYTE = 2 ** 20;
const USUAL_STEP = 64 * MEGABYTE;
const LEAST_STEP = 4 * MEGABYTE;
/** What an object weighs, so that many small ones also lead to a collection. */
const HANDLE_BYTES = 1024;
/** An object can hold a whole copied closure, which ordinary collections must be able to free. */
const HANDLES_PER_RELEASE = 128;

class Binding extends WeakRef<object> {
  holding = 0;
}

const bindings = new Map<number, Binding>();
let handlesBound = 0;
/** Since the last collection: what this thread has come to hold, and the least that all have. */
let pressure = 0;
let leastShared = 0;
let step = USUAL_STEP;
let reachesEventLoop = contextId === ROOT_CONTEXT;
let isSweepDue = false;

const finalizer = new FinalizationRegistry<number>((record) => {
  releaseIfDead(record);
  if (isSweepDue) return;
  isSweepDue = true;
  setImmediate(() => {
    isSweepDue = false;
    requestSweep();
  });
});

function releaseIfDead(record: number): void {
  const binding = bindings.get(record);
  if (binding === undefined || binding.deref() !== undefined) return;
  bindings.delete(record);
  letGo(record, binding.holding);
}

/** A collection takes time in step with the heap, so a large heap gets fewer of them. */
function fitStep(): void {
  step = Math.max(USUAL_STEP, heapBytes());
}

function startStep(): void {
  [pressure, leastShared] = [0, sharedBytes()];
  fitStep();
}

/** Collects garbage, and lets go of the records whose objects were part of it. */
export function collectHandles(): void {
  collectGarbage();
  for (const record of bindings.keys()) releaseIfDead(record);
  requestSweep();
  startStep();
}

function growth(): number {
  const shared = sharedBytes();
  if (shared < leastShared) leastShared = shared;
  return bindings.size === 0 ? 0 : shared - leastShared;
}

function isDue(): boolean {
  const room = Math.max(LEAST_STEP, STORE_CAPACITY - storeBytes());
  return pressure >= step || growth() >= Math.min(Math.max(step, leastShared / 2), room);
}

export function collectIfDue(): void {
  if (!isDue()) return;
  fitStep();
  if (!isDue()) return;
  if (!reachesEventLoop) return collectHandles();
  reachesEventLoop = false;
  setImmediate(() => {
    reachesEventLoop = true;
    if (!hastenCollection()) collectHandles();
  });
  startStep();
}

/** Counts shared memory that this thread is about to hold, and may collect first. */
export function addPressure(bytes: number): void {
  collectIfDue();
  pressure += bytes;
}

/** Whether a thread with nothing else to do may be pinning enough to make a collection useful. */
export function isWorthCollecting(): boolean {
  return pressure >= LEAST_STEP || (pressure > 0 && sharedBytes() >= LEAST_STEP);
}

export function objectFor(record: number): object | undefined {
  return bindings.get(record)?.deref();
}

/** Makes `object` stand for `record` on this thread. Takes over one of the caller's references. */
export function bindHandle(record: number, object: object): void {
  addPressure(HANDLE_BYTES);
  if (++handlesBound % HANDLES_PER_RELEASE === 0) releaseWeakTargets();
  releaseIfDead(record);
  const binding = new Binding(object);
  binding.holding = noteHolding(record);
  bindings.set(record, binding);
  finalizer.register(object, record);
}
