/** Lets the caller of a long algorithm be called back now and then, on its own thread. */

export const TICK_MS = 10;

const callbacks: (() => void)[] = [];
let nextTick = 0;
let isTicking = false;

export function hasTicker(): boolean {
  return callbacks.length > 0;
}

/** Call between pieces of work. A callback must not throw. */
export function tick(clock: number): void {
  if (callbacks.length === 0 || clock < nextTick || isTicking) return;
  nextTick = clock + TICK_MS;
  isTicking = true;
  try {
    for (const onTick of callbacks) onTick();
  } finally {
    isTicking = false;
  }
}

export function whileTicking<Result>(onTick: () => void, action: () => Result): Result {
  const depth = callbacks.push(onTick) - 1;
  try {
    return action();
  } finally {
    callbacks.length = depth;
  }
}
