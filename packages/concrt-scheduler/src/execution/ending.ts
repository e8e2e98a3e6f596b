/** The root thread's part in telling that the pool has nothing more to do, or never will have. */
import { askToEnd } from '../completion/shutdown';
import { words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT, contextBase } from '../memory/layout';
import { isEmptyLoopFatal, onLoopEmpty } from '../platform/async-host';
import { now, setImmediate } from '../platform/host';
import { warn } from '../platform/output';
import { canCallBack, countHolders } from '../platform/resources';
import { Leftovers, Loop, State, contextsWhere, read, write } from '../pool/contexts';
import { areOthersDeadlocked, areOthersStuck, breakDeadlock } from '../pool/deadlock';
import { withPool } from '../pool/dispatch';
import { hasMail } from '../pool/inbox';

const LEFTOVERS_POLL_MS = 10;
/** Listing a server's sockets takes a while, so it may take only a hundredth of the time. */
const PAUSE_PER_COUNT = 100;
const FIRST_PROOF_PAUSE_MS = 200;
const LONGEST_PROOF_PAUSE_MS = 10_000;
const PROOF_BY_HOSTS_MS = 200;

let hasWarned = false;
let nextCountAt = 0;
let proofPause = FIRST_PROOF_PAUSE_MS;
let nextProofAt = 0;
let whenLoopIsEmpty: (() => void) | undefined;
let isWatchingLoop = false;

function warnIfStranded(workers: readonly number[]): void {
  const isStranded = (each: number) =>
    read(each, CONTEXT.leftovers) === Leftovers.some && read(each, CONTEXT.state) !== State.away;
  if (hasWarned || !workers.some(isStranded)) return;
  hasWarned = true;
  warn(
    'finished work left a timer or callback on a worker that is now blocked for good, so it will ' +
      'not run. Await it in the task.',
  );
}

/** How soon to look again, if a worker may have leftovers that it can still run. */
export function awaitLeftovers(): number | undefined {
  const workers = contextsWhere((each) => read(each, CONTEXT.leftovers) !== Leftovers.none);
  if (workers.length === 0) return undefined;
  if (now() < nextCountAt) return LEFTOVERS_POLL_MS;
  const started = now();
  if (countHolders() > 0) {
    nextCountAt = now() + PAUSE_PER_COUNT * (now() - started);
    return LEFTOVERS_POLL_MS;
  }
  workers.forEach(askToEnd);
  if (!withPool(areOthersStuck)) return LEFTOVERS_POLL_MS;
  warnIfStranded(workers);
  return undefined;
}

function pauseProofs(): void {
  proofPause = Math.min(2 * proofPause, LONGEST_PROOF_PAUSE_MS);
  nextProofAt = now() + proofPause;
}

/** A cheap first test of whether the root's awaits can never end. Call it with no timer of the pool's. */
export function maySleepForEver(): boolean {
  if (!withPool(areOthersStuck)) proofPause = FIRST_PROOF_PAUSE_MS;
  else if (now() >= nextProofAt) return countHolders() === 0 && words[ARENA.managerTimers] === 0;
  return false;
}

/**
 * Lets the root's event loop run empty, if nothing seems able to call back, and then ends one wait:
 * a blocked thread's, or else the root's own by `giveUp`. Calls `goOn` in any case.
 */
export function proveDeadlock(goOn: () => void, giveUp: () => void): void {
  if (!isWatchingLoop) onLoopEmpty(() => whenLoopIsEmpty?.());
  isWatchingLoop = true;
  function conclude(): void {
    whenLoopIsEmpty = undefined;
    if (hasAwaitedInVain()) giveUp();
    else if (withPool(areOthersStuck)) pauseProofs();
    setImmediate(goOn);
  }
  setImmediate(() => {
    if (!canCallBack() && (!isEmptyLoopFatal || areHostsProven()))
      return void (whenLoopIsEmpty = conclude);
    pauseProofs();
    goOn();
  });
}

/** Call when the root takes a turn, which shows that its event loop was not idle for good. */
export function abandonProof(): void {
  whenLoopIsEmpty = undefined;
}

/** A host has to prove the same of its own event loop, and does so when it sees the root's dormant. */
function awaitProofByHosts(): void {
  write(ROOT_CONTEXT, CONTEXT.loop, Loop.dormant);
  for (const deadline = now() + PROOF_BY_HOSTS_MS; now() < deadline && !hasMail();) {
    if (withPool(areOthersDeadlocked)) break;
    Atomics.wait(words, contextBase(ROOT_CONTEXT) + CONTEXT.inbox, 0, LEFTOVERS_POLL_MS);
  }
}

function areHostsProven(): boolean {
  awaitProofByHosts();
  write(ROOT_CONTEXT, CONTEXT.loop, Loop.busy);
  return !hasMail() && withPool(areOthersDeadlocked);
}

function hasAwaitedInVain(): boolean {
  if (canCallBack()) return false;
  awaitProofByHosts();
  return withPool(() => {
    write(ROOT_CONTEXT, CONTEXT.loop, Loop.empty);
    const isInVain = !hasMail() && areOthersDeadlocked() && !breakDeadlock();
    write(ROOT_CONTEXT, CONTEXT.loop, Loop.busy);
    return isInVain;
  });
}
