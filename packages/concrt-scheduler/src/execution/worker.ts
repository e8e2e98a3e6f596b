/** A worker's life: it takes any work of its scheduler, turns its event loop after each job, and rests. */
import { forgetLatch, holdLatch } from '../completion/held-latches';
import { announceShutdown, shutDownIfSpent } from '../completion/shutdown';
import { claimQueued, forwardToHost, isMortal } from '../completion/submission';
import { acceptPostedJobs, deliverMail } from '../context/mail';
import { prepareToPrint } from '../context/printing';
import { catchUp, lacksSetUps } from '../context/set-ups';
import { reportUnobserved } from '../context/unobserved';
import { asyncBody } from '../identity/async-body';
import { contextId, words } from '../memory/arena';
import { collectIfDue } from '../memory/handles';
import { letGo, noteHolding } from '../memory/holdings';
import { ARENA, CONTEXT, contextBase } from '../memory/layout';
import { release, retain } from '../memory/records';
import { onLoopEmpty, onUncaught } from '../platform/async-host';
import { now, setImmediate } from '../platform/host';
import { warn } from '../platform/output';
import { completeGlobals } from '../platform/process-view';
import { trackIntervals } from '../platform/resources';
import { exitThread } from '../platform/threads';
import { State, read } from '../pool/contexts';
import { breakDeadlock } from '../pool/deadlock';
import { steal } from '../pool/deque';
import { dispatch, dispatchIfFree, setState, unpark, withPool } from '../pool/dispatch';
import { hasMail } from '../pool/inbox';
import { dequeueJob, noteHandling } from '../pool/injector';
import { JOB, Stage } from '../pool/job-record';
import {
  isCrowdingRoot,
  isProcessorWanted,
  spin,
  startSearching,
  stopSearching,
  wakeCount,
} from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE } from '../pool/scope-record';
import { handOverGroups, hasPrivateWork } from '../sharing/private-deque';
import { TURN_MS } from '../sharing/turns';
import { expectTurn } from './event-loop';
import { follow } from './following';
import { countHosted, host, isHost, parkEmptyLoop } from './hosting';
import { noteIdleLoopEmpty, waitForWork } from './idling';
import { SEARCH_SPIN_MS } from './join';
import { noteCodeRan, noteSetUpsRan, noteVisibleLeftovers } from './leftovers';
import { runJob } from './thief';

const own = contextBase(contextId);
const home = read(contextId, CONTEXT.home);
let turnEnds = 0;

/** Says whether that has shut the scheduler down. Needs the pool lock. */
function goIdle(seenWakes: number): boolean {
  setState(contextId, State.idle);
  Atomics.add(words, ARENA.epoch, 1);
  if (wakeCount() !== seenWakes || hasMail()) unpark(contextId);
  dispatch(home);
  const hasShutDown = shutDownIfSpent(home);
  breakDeadlock();
  return hasShutDown;
}

/** Gives up the processor, if it has one. True if it soon has another; otherwise it serves later. */
function rest(seenWakes: number): boolean {
  if (hasPrivateWork()) handOverGroups(home);
  if (withPool(goIdle, seenWakes)) announceShutdown(home);
  return waitForWork(serve);
}

function restAndServe(): void {
  if (rest(wakeCount())) setImmediate(serve);
}

function drop(job: number): void {
  noteHandling(0);
  release(job);
}

/** An async job is claimed by its host, so that a canceler can have it until then. */
function nextQueued(): number {
  for (;;) {
    const job = dequeueJob(home, true);
    if (job === 0) return 0;
    const isAsync = words[job + JOB.isAsync] === 1;
    if (isAsync ? words[job + JOB.stage] === Stage.queued : claimQueued(job)) return job;
    drop(job);
  }
}

/** Queued tasks come first: work that is on offer has its owner to do it. */
function findJob(): number {
  if (words[own + CONTEXT.hasTurn] === 1) {
    words[own + CONTEXT.hasTurn] = 0;
    turnEnds = Infinity;
  }
  if (!isProcessorWanted()) return nextQueued() || steal(home, 0);
  return now() < turnEnds ? nextQueued() : 0;
}

/** Runs a job that was counted as hosted when it was assigned to this thread. */
function runHosted(job: number): void {
  runJob(job, true);
  stopSearching();
  countHosted(-1);
}

/** Calls `run` once this thread has the set-ups that a job needs. It is a host while it awaits one. */
function whenSetUp(job: number, run: (job: number) => void): void {
  if (!lacksSetUps(words[job + JOB.setUps])) return run(job);
  // A set-up may end this thread, and the job must then fail with it.
  const latch = holdLatch(words[job + JOB.scope], job);
  const pending = catchUp(words[job + JOB.setUps]);
  if (pending === undefined) {
    noteSetUpsRan();
    forgetLatch(latch);
    return run(job);
  }
  noteHandling(0);
  countHosted(1, isMortal(job));
  void pending.then(() =>
    setImmediate(() => {
      noteSetUpsRan();
      countHosted(-1);
      forgetLatch(latch);
      whenSetUp(job, run);
      stopSearching();
      expectTurn();
    }),
  );
}

function claimHosted(job: number): void {
  if (claimQueued(job)) return whenSetUp(job, runHosted);
  drop(job);
  countHosted(-1);
}

function runOutermost(job: number): void {
  const team = retain(words[job + JOB.team]);
  if (team === 0) return runJob(job, true);
  const holding = noteHolding(team);
  runJob(job, true);
  if (!isHost()) follow(team, home);
  letGo(team, holding);
}

function take(job: number): void {
  stopSearching();
  if (turnEnds === Infinity) turnEnds = now() + TURN_MS;
  if (words[words[job + JOB.scope] + SCOPE.isSpawned] === 1) noteVisibleLeftovers();
  if (words[job + JOB.isAsync] === 0) whenSetUp(job, runOutermost);
  else if (forwardToHost(job, home, true)) drop(job);
  else claimHosted(job);
}

function serveOnce(): void {
  collectIfDue();
  for (let hasRested = false; ;) {
    const seenWakes = wakeCount();
    const news = Atomics.load(words, home + SCHEDULER.news);
    if (hasMail()) {
      // A submitter may have counted on this thread.
      dispatchIfFree(home);
      noteCodeRan();
      deliverMail();
      break;
    }
    const job = findJob();
    if (job !== 0) {
      take(job);
      break;
    }
    turnEnds = 0;
    // Woken in vain, it turns its event loop, or it might never do so.
    if (hasRested) break;
    if (!isProcessorWanted() && !isCrowdingRoot()) {
      startSearching();
      if (spin(seenWakes, news, SEARCH_SPIN_MS)) continue;
    }
    if (!rest(seenWakes)) return;
    hasRested = true;
  }
  if (!isHost()) return void setImmediate(serve);
  stopSearching();
  host(restAndServe);
}

/** Needs a processor. An error here is the runtime's own, and must not pass for a leftover's. */
export function serve(): void {
  try {
    serveOnce();
  } catch (error) {
    warn(`a worker thread failed: ${(error as Error).stack}`);
    exitThread();
  }
}

/** Mail can be delivered inside a blocked task, where an async body must not start. */
function hostLater(job: number): void {
  // Claimed now, so that it fails and is not lost if this thread dies before its next turn.
  if (!claimQueued(job)) return countHosted(-1);
  const latch = holdLatch(words[retain(job) + JOB.scope]);
  asyncBody.exit(() =>
    setImmediate(() => {
      forgetLatch(latch);
      whenSetUp(job, runHosted);
      expectTurn();
    }),
  );
}

export function runWorker(): void {
  completeGlobals();
  prepareToPrint();
  trackIntervals();
  acceptPostedJobs(hostLater);
  onUncaught(reportUnobserved);
  onLoopEmpty(() => noteIdleLoopEmpty() || parkEmptyLoop());
  // It starts with no processor, and so takes none from a context that needs it more.
  restAndServe();
}
