/**
 * A lock for the runtime's own short sections. Its word is 0, or the holder's owner number. The
 * holder clears it; if the holder has ended, whoever wants the lock next does.
 */
import { contextId, words } from './arena';
import { shield, unshield } from './mortality';
import { hasEnded, ownerNumberOf } from './owners';

const TRIES_BEFORE_BACK_OFF = 10;
const BACK_OFF_MS = 0.1;
/** Some seconds, which a suspended process does not use up. */
const BACK_OFFS_UNTIL_STUCK = 15_000;
const PAUSE_STEPS = 8000;

const owner = ownerNumberOf(contextId);
const scratch = new Int32Array(1);
let endHolder: ((holder: number) => void) | undefined;

/**
 * Waits a few microseconds without touching shared memory. A thread that keeps looking takes the
 * cache line away from the one that is working, and slows both.
 */
export function pause(): void {
  for (let step = 0; step < PAUSE_STEPS; step++) scratch[0] = step;
}

/** Only the manager hears that a thread has ended, so it cannot wait for that to be announced. */
export function onStuckHolder(callback: (holder: number) => void): void {
  endHolder = callback;
}

function acquire(lock: number): void {
  for (let tries = 0, backOffs = 0, last = 0; ; tries++) {
    pause();
    const holder = Atomics.compareExchange(words, lock, 0, owner);
    if (holder === 0) return;
    if (tries <= TRIES_BEFORE_BACK_OFF) continue;
    if (hasEnded(holder)) Atomics.compareExchange(words, lock, holder, 0);
    else Atomics.wait(words, lock, holder, BACK_OFF_MS);
    [backOffs, last] = [holder === last ? backOffs + 1 : 0, holder];
    if (backOffs === BACK_OFFS_UNTIL_STUCK) endHolder?.(holder);
  }
}

/** For a hot path, which must then unlock in a `finally`. */
export function lockSpin(lock: number): void {
  shield();
  if (Atomics.compareExchange(words, lock, 0, owner) !== 0) acquire(lock);
}

export function unlockSpin(lock: number): void {
  Atomics.store(words, lock, 0);
  unshield();
}

export function withSpinLock<Result>(lock: number, action: () => Result): Result {
  lockSpin(lock);
  try {
    return action();
  } finally {
    // Not a call, which could overflow the stack.
    Atomics.store(words, lock, 0);
    unshield();
  }
}
