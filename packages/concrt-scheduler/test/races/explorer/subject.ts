/** What a simulated thread can call. Each thread gets a copy of these modules of its own. */
export { block, conditionWait } from '../../../src/blocking/block';
export { lockAsync, lockContended, tryLock, unlock } from '../../../src/blocking/mutex';
export {
  approach,
  enterAsReader,
  enterAsWriter,
  leave,
} from '../../../src/blocking/reader-writer-state';
export { deliverMail } from '../../../src/context/mail';
export { runWorker } from '../../../src/execution/worker';
export { reapWorker } from '../../../src/manager/reaper';
export { words } from '../../../src/memory/arena';
export { ARENA, CONTEXT, contextBase } from '../../../src/memory/layout';
export { endOwner } from '../../../src/memory/owners';
export { allocate, allocateWords, retain } from '../../../src/memory/records';
export { withSpinLock } from '../../../src/memory/spin-lock';
export { Loop, State, write } from '../../../src/pool/contexts';
export { push, reclaim, room, steal } from '../../../src/pool/deque';
export { announceWork, enqueueReady, setState, wake, withPool } from '../../../src/pool/dispatch';
export { letLoopSleep, loopWakeCount, noteLoopAwake, wakeEventLoop } from '../../../src/pool/inbox';
export { makeGroupRecord } from '../../../src/pool/injector';
export { JOB } from '../../../src/pool/job-record';
export {
  awaitProcessor,
  backOff,
  lendProcessor,
  releaseProcessor,
  wakeCount,
} from '../../../src/pool/parking';
export { SCHEDULER } from '../../../src/pool/scheduler-record';
export { Loss, makeScopeRecord, registerWaiter } from '../../../src/pool/scope-record';
export { closeClaim, openClaim } from '../../../src/waiters/lock-claims';
export { MUTEX, asyncOwner, ownerOf } from '../../../src/waiters/lock-record';
export { signalAll, withQueue } from '../../../src/waiters/wait-queue';
export { hooks, runEventLoop } from './surroundings';
