import { threadData } from '../platform/threads';
import { ARENA_WORDS, ROOT_CONTEXT } from './layout';

const ARENA_BYTES = ARENA_WORDS * 4;

/** Reserved, not filled: the system supplies each page when it is first touched. */
export const arena: SharedArrayBuffer =
  threadData?.arena ?? new SharedArrayBuffer(ARENA_BYTES, { maxByteLength: ARENA_BYTES });

export const words = new Int32Array(arena, 0, ARENA_WORDS);

/** The arena in 64-bit steps, for two words that must change together. */
export const pairs = new BigInt64Array(arena, 0, ARENA_WORDS / 2);

/** The context that this thread is. */
export const contextId: number = threadData?.contextId ?? ROOT_CONTEXT;
