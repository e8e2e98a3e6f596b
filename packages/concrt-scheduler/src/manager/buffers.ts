/** The manager's store of shared buffers. `memory/buffers.ts` has the protocol. */
import type { Posted } from '../memory/manager-link';
import { referenceCount, release } from '../memory/records';
import { collectGarbage } from '../platform/collector';

const COLLECT_AFTER_BYTES = 4 * 2 ** 20;

export const keptBuffers = new Map<number, Posted>();
let forgottenBytes = 0;

function forgetUnused(): void {
  for (const record of keptBuffers.keys()) {
    if (referenceCount(record) > 1) continue;
    forgottenBytes += keptBuffers.get(record)!.byteLength ?? 0;
    keptBuffers.delete(record);
    release(record);
  }
}

export function sweepBuffers(): void {
  forgetUnused();
  if (forgottenBytes < COLLECT_AFTER_BYTES) return;
  forgottenBytes = 0;
  collectGarbage();
}
