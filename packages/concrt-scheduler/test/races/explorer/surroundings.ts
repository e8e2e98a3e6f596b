/**
 * Stands in for each module that is not explored and has no file in `stand-ins`. It describes a
 * thread of the pool that has no private work, no scope to cancel and no timers.
 */
import type { Machine } from './thread';

declare const machine: Machine;

/** What a scenario can see of, and do about, the calls that leave the explored code. */
export const hooks = {
  runJob: unexpected as (job: number) => void,
  awaitTimer: unexpected as () => void,
  pendingAwaits: 0,
};

export function unexpected(): never {
  throw new Error('The scenario went beyond what is simulated.');
}
export const nothing = () => undefined;
export const no = () => false;

const immediates: (() => void)[] = [];
export const setImmediate = (callback: () => void) => immediates.push(callback);

export const setTimeout = (callback: () => void) =>
  setImmediate(() => (hooks.awaitTimer(), callback()));

export function runEventLoop() {
  while (immediates.length > 0) immediates.shift()!();
}

export function warn(message: string): never {
  throw new Error(message);
}

export const { words, contextId, now, now: uptimeMs } = machine;
export const runJob = (job: number) => hooks.runJob(job);
export const addAwait = () => hooks.pendingAwaits++;
export const removeAwait = () => hooks.pendingAwaits--;
export const asyncBody = { getStore: nothing, run: (_: unknown, body: () => unknown) => body() };
export const thread = { depth: 1 };
export const startTimer = () => nothing;
export const spanStart = () => 0;
export const SEARCH_SPIN_MS = 0;
export const DURATION_BUCKETS = 0;
export const HEARTBEAT_MS = Infinity;
export const TURN_MS = Infinity;
export const canStopThreads = true;

export { no as hasEventLoop, no as hasPrivateWork, no as hasWorkToOffer, no as isHost };
export { no as isManagerLost, no as lacksSetUps, no as shareWhileIdle };
export { nothing as count, nothing as currentScheduler, nothing as currentScope };
export { nothing as collectIfDue, nothing as releaseHoldings };
export { nothing as noteCodeRan, nothing as noteVisibleLeftovers };
export { nothing as noteEnded, nothing as noteSubmitted };
export { nothing as exposeLoops, nothing as goOutside, nothing as takeBackProcessor };
export { nothing as onLoopEmpty, nothing as onUncaught };
export { nothing as completeGlobals, nothing as prepareToPrint, nothing as trackIntervals };
export { unexpected as catchUp, unexpected as noteSetUpsRan, unexpected as handOverGroups };
export { unexpected as countHosted, unexpected as exitThread, unexpected as expectTurn };
export { unexpected as host, unexpected as parkEmptyLoop, unexpected as recordSpan };
export { unexpected as reportUnobserved, unexpected as watchFailure, unexpected as watchManager };
export { unexpected as tellManager, unexpected as types };
export { nothing as printForwarded };
export { unexpected as follow };
export { unexpected as letGo, unexpected as noteHolding };
