/** A link to a blob that threads read and replace, guarded by a spin lock that covers no codec. */
import { words } from '../memory/arena';
import { release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { decode } from './decoder';

/** Decodes a blob and lets go of it. 0 gives undefined. */
export function consume(blob: number): unknown {
  if (blob === 0) return undefined;
  try {
    return decode(blob);
  } finally {
    release(blob);
  }
}

/** The slot's blob, which the caller then holds, or 0. */
export function holdSlot(slot: number, lock: number): number {
  return withSpinLock(lock, () => retain(words[slot]));
}

/** Takes over the caller's reference to the blob. */
export function replaceSlot(slot: number, lock: number, blob: number): void {
  release(withSpinLock(lock, () => Atomics.exchange(words, slot, blob)));
}
