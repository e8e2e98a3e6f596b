/**
 * Stands in for each module that is not explored. It describes a thread of the pool that has no
 * private work, no scope to cancel and no event loop.
 */
import type { Machine } from './thread';

declare const machine: Machine;

/** What a scenario can see of, and do about, the calls that leave the explored code. */
export const hooks = { runJob: unexpected as (job: number) => void, pendingAwaits: 0 };

function unexpected(): never {
  throw new Error('The scenario went beyond what is simulated.');
}
const nothing = () => undefined;
const no = () => false;

export const { words, contextId, now } = machine;
export const runJob = (job: number) => hooks.runJob(job);
export const countAwait = (change: number) => (hooks.pendingAwaits += change);
export const asyncBody = { getStore: nothing };
export const thread = { depth: 1 };
export const startTimer = () => nothing;
export const spanStart = () => 0;
export const SEARCH_SPIN_MS = 0;
export const DURATION_BUCKETS = 0;

export { no as hasEventLoop, no as hasPrivateWork, no as hasWorkToOffer, no as isHost };
export { no as isWorthCollecting, no as shareWhileIdle };
export { nothing as count, nothing as currentScheduler, nothing as currentScope };
export { nothing as catchUp, nothing as printForwarded };
export { nothing as noteEnded, nothing as noteSubmitted };
export { nothing as exposeLoops, nothing as goOutside, nothing as takeBackProcessor };
export { unexpected as watchFailure, unexpected as collectHandles };
export { unexpected as countHosted, unexpected as exitThread, unexpected as expectTurn };
export { unexpected as host, unexpected as releaseAllHandles, unexpected as setImmediate };
export { unexpected as prepareToPrint, unexpected as recordSpan };
export { unexpected as tellManager, unexpected as types, unexpected as warn };
