/**
 * A lock for the runtime's own short sections. Its word is 0, or the holder's context plus one,
 * so that the manager can free a lock whose holder died.
 */
import { contextId, words } from './arena';

const SPINS = 200;
const NAP_MS = 0.1;

export function withSpinLock<Result>(lock: number, action: () => Result): Result {
  for (let tries = 0; ; tries++) {
    const holder = Atomics.compareExchange(words, lock, 0, contextId + 1);
    if (holder === 0) break;
    if (tries > SPINS) Atomics.wait(words, lock, holder, NAP_MS);
  }
  try {
    return action();
  } finally {
    Atomics.store(words, lock, 0);
  }
}

export function breakSpinLock(lock: number, deadContext: number): void {
  Atomics.compareExchange(words, lock, deadContext + 1, 0);
}
