/** A worker's life: it takes any work of its scheduler, parks when there is none, and retires. */
import { forgetLatch, holdLatch } from '../completion/held-latches';
import { announceShutdown, retire, shutDownIfSpent } from '../completion/shutdown';
import { claimQueued, forwardToHost } from '../completion/submission';
import { acceptPostedJobs, deliverMail } from '../context/mail';
import { catchUp } from '../context/set-ups';
import { asyncBody } from '../identity/async-body';
import { contextId, words } from '../memory/arena';
import { collectHandles, collectIfDue, isWorthCollecting } from '../memory/handles';
import { CONTEXT } from '../memory/layout';
import { prepareToPrint } from '../memory/printing';
import { release, retain } from '../memory/records';
import { setImmediate } from '../platform/host';
import { exitThread } from '../platform/threads';
import { State, read } from '../pool/contexts';
import { breakDeadlock } from '../pool/deadlock';
import { steal } from '../pool/deque';
import { dispatch, setState, unpark, withPool } from '../pool/dispatch';
import { isExpectingMail } from '../pool/inbox';
import { dequeueJob } from '../pool/injector';
import { JOB } from '../pool/job-record';
import {
  awaitProcessor,
  hasProcessor,
  isProcessorWanted,
  spin,
  startSearching,
  stopSearching,
  wakeCount,
} from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { expectTurn } from './event-loop';
import { countHosted, host, isHost } from './hosting';
import { SEARCH_SPIN_MS } from './join';
import { runJob } from './thief';

/** After this long with nothing to do, a worker retires if it is spare, and else tidies up. */
const IDLE_MS = 1500;

const home = read(contextId, CONTEXT.home);

function retireIfSpare(): void {
  if (read(contextId, CONTEXT.state) !== State.idle || isExpectingMail()) return;
  if (words[home + SCHEDULER.workers] > words[home + SCHEDULER.workersKept]) retire(contextId);
}

/** Parks with no processor. Returns with one, or ends the thread. */
function rest(seenWakes: number): void {
  const isSpent = withPool(() => {
    setState(contextId, State.idle);
    if (wakeCount() !== seenWakes) unpark(contextId);
    dispatch(home);
    // Only now, since a continuation can be queued after the shutdown and needs a worker.
    const isIdle = read(contextId, CONTEXT.state) === State.idle;
    if (isIdle && words[home + SCHEDULER.isShutDown] === 1) retire(contextId);
    const hasShutDown = shutDownIfSpent(home);
    breakDeadlock();
    return hasShutDown;
  });
  if (isSpent) announceShutdown(home);
  if (!awaitProcessor(IDLE_MS)) {
    withPool(retireIfSpare);
    if (!awaitProcessor(0) && isWorthCollecting()) collectHandles();
    awaitProcessor(Infinity);
  }
  if (!hasProcessor()) exitThread();
}

function nextQueued(): number {
  for (;;) {
    const job = dequeueJob(home, true);
    if (job === 0 || claimQueued(job)) return job;
    release(job);
  }
}

function nextJob(): number {
  for (;;) {
    const [seenWakes, news] = [wakeCount(), Atomics.load(words, home + SCHEDULER.news)];
    deliverMail();
    if (!isProcessorWanted()) {
      const job = steal(home, 0) || nextQueued();
      if (job !== 0) return job;
      startSearching();
      if (spin(seenWakes, news, SEARCH_SPIN_MS)) continue;
    }
    rest(seenWakes);
  }
}

/** Runs a job that was counted as hosted when it was assigned to this thread. */
function runHosted(job: number): void {
  runJob(job, true);
  stopSearching();
  countHosted(-1);
}

/** Calls `run` once this thread has the set-ups that a job needs. It is a host while it awaits one. */
function whenSetUp(job: number, run: (job: number) => void): void {
  if (words[job + JOB.setUps] === 0) return run(job);
  // A set-up may end this thread, and the job must then fail with it.
  const latch = holdLatch(words[job + JOB.scope]);
  const pending = catchUp(words[job + JOB.setUps]);
  if (pending === undefined) {
    forgetLatch(latch);
    return run(job);
  }
  countHosted(1);
  void pending.then(() =>
    setImmediate(() => {
      forgetLatch(latch);
      countHosted(-1);
      whenSetUp(job, run);
      stopSearching();
      expectTurn();
    }),
  );
}

function take(job: number): void {
  stopSearching();
  collectIfDue();
  if (words[job + JOB.isAsync] === 0) whenSetUp(job, () => runJob(job, true));
  else if (forwardToHost(job, home, true)) release(job);
  else whenSetUp(job, runHosted);
}

/** Returns only to let the event loop run async tasks, and is called again after the last. */
export function serve(): void {
  // It starts with no processor, and so takes none from a context that needs it more.
  rest(wakeCount());
  while (!isHost()) take(nextJob());
  stopSearching();
  host(serve);
}

/** Mail can be delivered inside a blocked task, where an async body must not start. */
function hostLater(job: number): void {
  retain(job);
  asyncBody.exit(() =>
    setImmediate(() => {
      whenSetUp(job, runHosted);
      expectTurn();
    }),
  );
}

export function runWorker(): void {
  prepareToPrint();
  acceptPostedJobs(hostLater);
  serve();
}
