import { concurrency } from '../context/attachment';
import { printForwarded } from '../context/printing';
import { trackResult } from '../context/thread-results';
import { currentScope } from '../forks/fork';
import { checkpoint } from '../forks/nested-scopes';
import { tokenOfTask } from '../identity/async-body';
import { consume } from '../marshal/slot';
import { encodeThrown } from '../marshal/transfer';
import { contextId } from '../memory/arena';
import { MAX_CONTEXTS } from '../memory/layout';
import { pause } from '../memory/spin-lock';
import { now, setImmediate } from '../platform/host';
import { sharedClock } from '../platform/timer';
import { contextCount } from '../pool/contexts';
import { attachedScheduler, canSpin } from '../pool/parking';

/** A few microseconds. What comes this soon needs no waiter, and its sender no wake-up. */
const BRIEF_SPINS = 3;

/** What an upper layer may ask of the thread that it runs on. */
export const runtime = {
  /** This thread's number: 0 for the root, and below `maxContexts`. */
  contextId,
  maxContexts: MAX_CONTEXTS,
  contextCount,
  concurrency,
  hasScheduler: (): boolean => attachedScheduler() !== 0,
  currentScope,
  checkpoint,
  tokenOfTask,
  trackResult,
  printForwarded,
  clock: sharedClock,
  /** These two are quicker, or out of reach of fake timers. */
  now,
  setImmediate,

  /** A thrown value that can leave this thread inside a result: on a worker, less any field that cannot. */
  portableThrown: (thrown: unknown): unknown =>
    contextId === 0 ? thrown : consume(encodeThrown(thrown)),

  /** Call before a wait that is likely to be very short. It returns at once where it cannot pay. */
  spinUntil(isOver: () => boolean): void {
    for (let spins = canSpin() ? BRIEF_SPINS : 0; spins > 0 && !isOver(); spins--) pause();
  },
};
