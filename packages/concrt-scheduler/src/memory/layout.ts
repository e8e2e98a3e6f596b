/**
 * The map of the arena, the one buffer that every thread of a pool shares. All positions count
 * 32-bit words. Words that different threads write often sit on cache lines of their own.
 */

export const LINE = 16;
export const MAX_CONTEXTS = 256;
export const ROOT_CONTEXT = 0;

/** Changes whenever running work should look up: hunger or a cancellation. Anyone adds to it. */
export const EPOCH = 1 * LINE;
/** Counts cancellations. Anyone adds to it. */
export const CANCELS = 2 * LINE;
/** Counts contexts that want work, unstarted ones included. Each counts itself in and out. */
export const HUNGRY = 3 * LINE;
/** One bit for each context that may be asleep. It sets its bit; it or its waker clears it. */
export const SLEEPERS = 4 * LINE;
/** Settings. The root thread writes them before it starts any other. */
export const CONCURRENCY = 5 * LINE;
export const CHECKING = CONCURRENCY + 1;
export const CORES = CONCURRENCY + 2;
/** The spin lock around standard output and error. */
export const OUTPUT_LOCK = 6 * LINE;
/** The last number given to a class or a symbol. Anyone adds to it. */
export const LAST_IDENTITY = 7 * LINE;
/** Words of the heap that have been handed out at least once. Anyone raises it. */
export const HEAP_USED = 8 * LINE;
/** A line for each size class, holding its list of freed records. Anyone pushes, or takes all. */
export const FREE_LISTS = 9 * LINE;
export const SIZE_CLASSES = 24;

/** Changes to wake the context. Anyone adds to it. */
export const WAKE = 0;
/** A `Life`. A waker moves it to starting, the worker to running, the manager back. */
export const LIFE = 1;
/** 1 while the context is counted in `HUNGRY`. It writes this; the manager does once it is dead. */
export const IS_HUNGRY = 2;
/** The scope that the context is waiting for, or 0 if it will take any work. It writes this. */
export const AWAITED = 3;
/** Counts the manager's replies to the context. The manager adds to it. */
export const REPLIES = 4;
/** The four counters of the context's deque. Only it writes them. */
export const DEQUE_COUNTERS = LINE;
/** Scopes that wait on the context. It writes them; the manager does once it is dead. */
export const OBLIGATIONS = 2 * LINE;
export const MAX_OBLIGATIONS = 16384;
/** The slots of the context's deque. */
export const DEQUE_SLOTS = OBLIGATIONS + MAX_OBLIGATIONS;
export const DEQUE_CAPACITY = 16384;
export const SLOT_WORDS = 4;

const CONTEXTS = FREE_LISTS + SIZE_CLASSES * LINE;
const CONTEXT_WORDS = DEQUE_SLOTS + DEQUE_CAPACITY * SLOT_WORDS;

export const HEAP = CONTEXTS + MAX_CONTEXTS * CONTEXT_WORDS;
export const ARENA_WORDS = 2 ** 28;

export const Life = { unstarted: 0, starting: 1, running: 2, failed: 3 } as const;

/** Where a context's own words begin. */
export function contextBase(context: number): number {
  return CONTEXTS + context * CONTEXT_WORDS;
}
