/** Waits for a condition in shared memory, by parking this thread or by a promise. */
import { TaskCanceledError } from '../base/errors';
import { watchToken } from '../completion/cancellation';
import { currentScheduler } from '../context/attachment';
import { deliverMail } from '../context/mail';
import { printForwarded } from '../context/printing';
import {
  addAwait,
  goOutside,
  hasEventLoop,
  removeAwait,
  takeBackProcessor,
} from '../execution/event-loop';
import { thread } from '../execution/frames';
import { describeWait, exposeWork, suspend, type WaitDescription } from '../execution/suspension';
import { currentScope } from '../forks/fork';
import { asyncBody } from '../identity/async-body';
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { now } from '../platform/host';
import { requireStack } from '../platform/stack';
import { startTimer } from '../platform/timer';
import { State, WaitFlag } from '../pool/contexts';
import { endlessAwaitError, type WaitKind } from '../pool/deadlock';
import { hasMail, onPost } from '../pool/inbox';
import { backOff, isProcessorWanted, spin, wakeCount } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { count } from '../pool/statistics';
import { isTokenCanceled } from '../pool/token-record';
import { Place } from '../waiters/async-line';
import { subscribe, unsubscribe } from '../waiters/wait-queue';

const SPIN_MS = 0.05;
const BACK_OFF_MS = 0.25;

/** A wait that has begun: its nodes are in the queues whose signals may end it. */
export interface Wait extends WaitDescription {
  readonly nodes: readonly number[];
  /** An async wait may have places in lines instead. */
  readonly places?: readonly Place[];
  /** Cancellation of the waiting task does not end it. */
  readonly ignoresCancellation?: boolean;
  /** How long to keep the processor, where the wait is likely to be shorter than a hand-over. */
  readonly backOffMs?: number;
  /** It gives up when there is mail, whose handlers must not run while it is in its queue. */
  readonly leavesForMail?: boolean;
  /** Asked at first, and after each signal, until it says yes. */
  isOver(): boolean;
  /** Takes the nodes out of their queues, however the wait ended. */
  end(wasSuccessful: boolean): void;
}

/** A wait for a condition, whose every change is signaled to one queue of the record. */
export function conditionWait(
  kind: WaitKind,
  subject: number,
  queue: number,
  isAsync: boolean,
  isOver: () => boolean,
  isDry?: () => boolean,
): Wait {
  const place = isAsync && new Place(queue, subject, isDry);
  if (place) return { kind, subject, nodes: [], places: [place], isOver, end: () => place.leave() };
  const node = subscribe(queue, subject, false);
  return { kind, subject, nodes: [node], isOver, end: () => unsubscribe(queue, node) };
}

function blockUntilOver(wait: Wait, timeoutMs: number): boolean {
  const started = now();
  const deadline = started + timeoutMs;
  const scope = currentScope();
  const cancelable = wait.ignoresCancellation ? undefined : scope;
  for (;;) {
    const [seenWakes, seenCancels] = [wakeCount(), Atomics.load(words, ARENA.cancels)];
    const isUndisturbed = () =>
      wakeCount() === seenWakes && Atomics.load(words, ARENA.cancels) === seenCancels;
    if (!wait.leavesForMail) deliverMail();
    if (wait.isOver()) return true;
    if (wait.leavesForMail && hasMail()) return false;
    cancelable?.throwIfCanceling();
    const clock = now();
    if (clock >= deadline) return false;
    if (clock - started < SPIN_MS && spin(seenWakes, undefined, SPIN_MS, !wait.backOffMs)) continue;
    if (clock - started < (wait.backOffMs ?? 0) && !isProcessorWanted()) {
      backOff(seenWakes, Math.min(BACK_OFF_MS, deadline - clock));
      continue;
    }
    requireStack();
    while (isUndisturbed() && now() < deadline && exposeWork());
    const flags =
      (timeoutMs === Infinity ? WaitFlag.breakable : WaitFlag.timed) |
      (cancelable ? WaitFlag.cancelable : 0) |
      (thread.depth === 0 && hasEventLoop() ? WaitFlag.outside : 0);
    describeWait(wait, scope?.share() ?? 0, flags);
    count(currentScheduler(), SCHEDULER.blocks);
    suspend(State.blocked, isUndisturbed, deadline);
  }
}

/**
 * Blocks cooperatively. Returns false if the time ran out, or the wait left for mail.
 * @throws DeadlockError if the wait can never end; unwinds the task if that is canceled
 */
export function block(wait: Wait, timeoutMs: number): boolean {
  let wasSuccessful = false;
  try {
    takeBackProcessor();
    return (wasSuccessful = blockUntilOver(wait, timeoutMs));
  } finally {
    wait.end(wasSuccessful);
    if (thread.depth === 0) goOutside();
    printForwarded();
  }
}

/** The twin of `block`, for a wait whose nodes are async ones. It keeps the process alive. */
export function blockAsync(wait: Wait, timeoutMs: number): Promise<boolean> {
  return new Promise((resolve, reject) => {
    let isFinished = false;
    const finish = (wasSuccessful: boolean) => {
      isFinished = true;
      stopTimer();
      stopWatching();
      for (const node of wait.nodes) onPost(node, undefined);
      wait.end(wasSuccessful);
      removeAwait(giveUp);
      printForwarded();
    };
    const giveUp = () => {
      finish(false);
      reject(endlessAwaitError(wait.kind));
    };
    const check = (isLastChance = false) => {
      try {
        const isOver = wait.isOver();
        if (!isOver && token !== 0 && isTokenCanceled(token)) {
          throw new TaskCanceledError('The task was canceled while it awaited.');
        }
        if (!isOver && !isLastChance) return;
        finish(isOver);
        resolve(isOver);
      } catch (error) {
        if (!isFinished) finish(false);
        reject(error);
      }
    };
    const token = wait.ignoresCancellation ? 0 : (asyncBody.getStore()?.token ?? 0);
    const stopWatching = watchToken(token, () => check());
    const stopTimer = startTimer(timeoutMs, () => check(true));
    addAwait(giveUp);
    for (const node of wait.nodes) onPost(node, check);
    for (const place of wait.places ?? []) place.onSignal = check;
    check(timeoutMs === 0);
  });
}
