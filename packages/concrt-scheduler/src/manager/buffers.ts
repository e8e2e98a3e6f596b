/** The manager's store of shared buffers. `memory/buffers.ts` has the protocol. */
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import type { KeptBuffer, Posted } from '../memory/manager-link';
import { referenceCount, release } from '../memory/records';
import { collectGarbage } from '../platform/collector';

const COLLECT_AFTER_KILOBYTES = 4096;

const keptBuffers = new Map<number, KeptBuffer>();
/** By record: the fetches that have overtaken their buffer, which comes on another port. */
const earlyFetches = new Map<number, ((buffer: Posted) => void)[]>();
let forgottenKilobytes = 0;

export function keepBuffer(record: number, kept: KeptBuffer): void {
  keptBuffers.set(record, kept);
  for (const send of earlyFetches.get(record) ?? []) send(kept.buffer);
  earlyFetches.delete(record);
}

export function fetchBuffer(record: number, send: (buffer: Posted) => void): void {
  const kept = keptBuffers.get(record);
  if (kept) send(kept.buffer);
  else earlyFetches.set(record, [...(earlyFetches.get(record) ?? []), send]);
}

function forgetUnused(): void {
  for (const [record, { kilobytes }] of keptBuffers) {
    if (referenceCount(record) > 1) continue;
    forgottenKilobytes += kilobytes;
    Atomics.sub(words, ARENA.bufferKilobytes, kilobytes);
    keptBuffers.delete(record);
    release(record);
  }
}

export function sweepBuffers(): void {
  forgetUnused();
  if (forgottenKilobytes < COLLECT_AFTER_KILOBYTES) return;
  forgottenKilobytes = 0;
  collectGarbage();
}
