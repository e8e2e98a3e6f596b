/** The manager's store of shared buffers. `memory/buffers.ts` has the protocol. */
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import type { KeptBuffer } from '../memory/manager-link';
import { referenceCount, release } from '../memory/records';
import { collectGarbage } from '../platform/collector';

const COLLECT_AFTER_KILOBYTES = 4096;

export const keptBuffers = new Map<number, KeptBuffer>();
let forgottenKilobytes = 0;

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
