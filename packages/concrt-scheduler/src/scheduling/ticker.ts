/** Lets the caller of a long algorithm do a chore now and then, on its own thread. */

export const TICK_MS = 10;

const chores: (() => void)[] = [];
let nextTick = 0;
let isTicking = false;

export function hasTicker(): boolean {
  return chores.length > 0;
}

/** Call between pieces of work. A chore must not throw. */
export function tick(clock: number): void {
  if (chores.length === 0 || clock < nextTick || isTicking) return;
  nextTick = clock + TICK_MS;
  isTicking = true;
  try {
    for (const chore of chores) chore();
  } finally {
    isTicking = false;
  }
}

export function withTicker<Result>(chore: () => void, action: () => Result): Result {
  const depth = chores.push(chore) - 1;
  try {
    return action();
  } finally {
    chores.length = depth;
  }
}
