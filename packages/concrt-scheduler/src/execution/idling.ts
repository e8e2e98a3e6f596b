/** A worker with nothing to do. It waits in its event loop, so that its leftovers run. */
import { announceShutdown, retire, shutDownIfSpent } from '../completion/shutdown';
import { contextId, words } from '../memory/arena';
import { collectHandles, isWorthCollecting } from '../memory/handles';
import { CONTEXT, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { expectLoopHeld } from '../platform/async-host';
import { clearTimeout, now, setImmediate, setTimeout, type Timeout } from '../platform/host';
import { listsResources } from '../platform/resources';
import { exitThread } from '../platform/threads';
import { Leftovers, State, read } from '../pool/contexts';
import { breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { isExpectingMail, wakeEventLoop } from '../pool/inbox';
import { hasProcessor } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { isFullOfTasks } from '../sharing/turns';
import { hasAwaits } from './event-loop';
import { leftovers, noteLoopEmpty, reviewLeftovers } from './leftovers';
import { STANDBY_MS, standBy } from './standby';

/** Waking from a plain wait is quicker, and more work often follows at once. */
const PLAIN_WAIT_MS = 5;
const REVIEW_MS = 50;
/** After this long, a worker retires if it is spare, and else tidies up. */
const IDLE_MS = 1500;

const own = contextBase(contextId);
const home = read(contextId, CONTEXT.home);
let resume: (() => void) | undefined;
let idleSince = 0;
let isListening = false;
let timer: Timeout | undefined;

const state = (): number => Atomics.load(words, own + CONTEXT.state);
const isEnding = (): boolean =>
  words[own + CONTEXT.isAskedToEnd] === 1 || words[home + SCHEDULER.isShutDown] === 1;

function retireIfSpare(): void {
  if (state() !== State.idle) return;
  // A continuation can be queued after the shutdown, so this is decided only when idle.
  const isSpare =
    words[home + SCHEDULER.workers] > words[home + SCHEDULER.workersKept] &&
    !isExpectingMail() &&
    !isFullOfTasks(home);
  if (isSpare || words[home + SCHEDULER.isShutDown] === 1) retire(contextId);
}

function finishEnding(): void {
  const isSpent = withPool(() => {
    words[own + CONTEXT.isAskedToEnd] = 0;
    const hasShutDown = shutDownIfSpent(home);
    breakDeadlock();
    return hasShutDown;
  });
  if (isSpent) announceShutdown(home);
  wakeEventLoop(ROOT_CONTEXT);
}

function listen(): void {
  if (isListening) return;
  isListening = true;
  void Promise.resolve(Atomics.waitAsync(words, own + CONTEXT.state, state()).value).then(() => {
    isListening = false;
    look();
  });
}

function look(): void {
  if (resume === undefined) return;
  clearTimeout(timer);
  listen();
  const isStale = now() >= idleSince + IDLE_MS;
  if (state() === State.idle) reviewLeftovers(isEnding(), isStale);
  const isOver = leftovers() === Leftovers.none;
  if (isOver && isEnding()) finishEnding();
  if (isOver && (isStale || words[home + SCHEDULER.isShutDown] === 1)) withPool(retireIfSpare);
  if (state() === State.retiring) exitThread();
  const isOnStandby = standBy(home);
  if (hasProcessor()) {
    const serve = resume;
    resume = undefined;
    return serve();
  }
  if (isStale && state() === State.idle && isWorthCollecting()) collectHandles();
  const isUnproven = !isOver && leftovers() !== Leftovers.awaiting;
  const isWatching = leftovers() === Leftovers.some || (isUnproven && isEnding());
  const delay = isOnStandby ? STANDBY_MS : isWatching ? REVIEW_MS : IDLE_MS;
  const mustProve = isUnproven && (isStale || isEnding() || !listsResources);
  timer = setTimeout(look, delay);
  if (mustProve) timer.unref();
  expectLoopHeld(mustProve ? 0 : delay);
}

/** Call when this thread's event loop has run empty. Says whether it is idle. */
export function noteIdleLoopEmpty(): boolean {
  if (resume === undefined) return false;
  noteLoopEmpty(hasAwaits());
  setImmediate(look);
  return true;
}

/**
 * For an idle worker. Returns true if it has a processor again after a short wait. Otherwise it
 * calls `serve` once it has one, or ends the thread.
 */
export function waitForWork(serve: () => void): boolean {
  idleSince = now();
  if (!isEnding()) Atomics.wait(words, own + CONTEXT.state, State.idle, PLAIN_WAIT_MS);
  if (hasProcessor()) return true;
  resume = serve;
  // Not a call, or a worker that keeps being woken in vain would fill its stack.
  setImmediate(look);
  return false;
}
