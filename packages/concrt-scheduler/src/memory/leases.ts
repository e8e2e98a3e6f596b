/**
 * Lets the root thread's short-lived shared buffers die young, when its heap is large.
 *
 * Only a full collection ends a handle, and V8 can pause for half a second over one of a large heap.
 * So a new buffer gets a lease instead: a strong reference, which is dropped with its record as soon
 * as only the manager knows that too. A minor collection then frees it. One that stays in use gets
 * a handle after all.
 */
import {
  bufferBytes,
  canCollectYoung,
  collectYoung,
  hastenCollection,
  heapBytes,
} from '../platform/collector';
import { setBackgroundTimeout } from '../platform/event-loop-timers';
import { now, setImmediate, type Timeout } from '../platform/host';
import { contextId } from './arena';
import { addPressure, bindHandle } from './handles';
import { ROOT_CONTEXT } from './layout';
import type { Posted } from './manager-link';
import { referenceCount, release } from './records';
import { requestSweep } from './sweeps';

const LARGE_HEAP_BYTES = 128 * 2 ** 20;
const LEAST_BYTES = 2 ** 16;
const REVIEW_MS = 1000;
/** Long enough for an idle worker to have let go. */
const TERM_MS = 3000;

interface Lease {
  /** Cleared at the end: a Map's discarded tables would keep it through minor collections. */
  buffer: Posted | undefined;
  readonly since: number;
  readonly scavenges: number;
}

export class Leases {
  private readonly expected = new WeakSet<object>();
  private readonly byRecord = new Map<number, Lease>();
  private unreviewedBytes = 0;
  private youngBytes = 0;
  private scavenges = 0;
  /** The least that buffers have taken before a minor collection, since the last full one. */
  private leastBytes = Infinity;
  private timer: Timeout | undefined = undefined;

  /** @param records each buffer's record, which a buffer loses with its lease */
  constructor(private readonly records: WeakMap<object, number>) {}

  /** Leases end only in the event loop, so a thread that stays away from it gets few. */
  hasRoomFor(bytes: number): boolean {
    if (!canCollectYoung || contextId !== ROOT_CONTEXT || bytes < LEAST_BYTES) return false;
    const heap = heapBytes();
    return heap >= LARGE_HEAP_BYTES && this.unreviewedBytes + bytes <= heap / 2;
  }

  /** For a new buffer, which may or may not come to be shared. */
  expect(buffer: Posted): void {
    if (this.unreviewedBytes === 0) setImmediate(() => this.review());
    this.unreviewedBytes += buffer.byteLength!;
    this.expected.add(buffer);
  }

  /** Takes over the caller's reference, if the buffer was expected and has had no lease yet. */
  take(buffer: Posted, record: number): boolean {
    if (!this.expected.delete(buffer)) return false;
    this.byRecord.set(record, { buffer, since: now(), scavenges: this.scavenges });
    this.reviewLater();
    return true;
  }

  bufferOf(record: number): Posted | undefined {
    return this.byRecord.get(record)?.buffer;
  }

  private reviewLater(): void {
    this.timer ??= setBackgroundTimeout(() => {
      this.timer = undefined;
      this.review();
    }, REVIEW_MS);
  }

  private review(): void {
    const before = this.byRecord.size;
    for (const [record, lease] of this.byRecord) {
      const [buffer, { since, scavenges }] = [lease.buffer!, lease];
      const isUnused = referenceCount(record) === 2;
      // V8 has moved what has survived two minor collections out of their reach.
      if (!isUnused && now() < since + TERM_MS && this.scavenges < scavenges + 2) continue;
      this.byRecord.delete(record);
      lease.buffer = undefined;
      if (isUnused) {
        this.records.delete(buffer);
        release(record);
      } else {
        addPressure(buffer.byteLength!);
        bindHandle(record, buffer);
      }
    }
    if (this.byRecord.size < before) requestSweep();
    if (this.byRecord.size > 0) this.reviewLater();
    this.youngBytes += this.unreviewedBytes;
    this.unreviewedBytes = 0;
    this.collectIfDue();
  }

  /** A full collection is prompted only if the minor ones are not keeping up. */
  private collectIfDue(): void {
    const step = Math.max(LARGE_HEAP_BYTES, heapBytes()) / 2;
    if (this.youngBytes < step) return;
    this.youngBytes = 0;
    this.scavenges++;
    const bytes = bufferBytes();
    this.leastBytes = Math.min(this.leastBytes, bytes);
    if (bytes - this.leastBytes >= step && hastenCollection()) this.leastBytes = Infinity;
    else collectYoung();
  }
}
