/** A worker's life: it takes any work of its scheduler, parks when there is none, and retires. */
import { contextId, words } from '../memory/arena';
import { collectHandles, isWorthCollecting, releaseAllHandles } from '../memory/handles';
import { asyncBody } from '../marshal/async-body';
import { release, retain, returnFreeLists } from '../memory/records';
import { setImmediate } from '../platform/host';
import { IS_ASYNC } from '../pool/job-record';
import { claimQueued, forwardToHost } from '../pool/submission';
import { expectTurn } from './event-loop';
import { countHosted, host, isHost } from './hosting';
import { exitThread } from '../platform/threads';
import { announceShutdown, retire, shutDownIfSpent } from '../pool/completion';
import { HOME, STATE, State, read } from '../pool/contexts';
import { breakDeadlock } from '../pool/deadlock';
import { steal } from '../pool/deque';
import { dispatch, setState, unpark, withPool } from '../pool/dispatch';
import { Mail, deliverMail, isExpectingMail, onStrayPost } from '../pool/inbox';
import { awaitProcessor, hasProcessor, isProcessorWanted, spin } from '../pool/parking';
import { startSearching, stopSearching, wakeCount } from '../pool/parking';
import { IS_SHUT_DOWN, NEWS, WORKERS, WORKERS_KEPT } from '../pool/scheduler-record';
import { dequeueJob } from '../pool/task-lists';
import { SEARCH_SPIN_MS } from './join';
import { runJob } from './thief';

/** After this long with nothing to do, a worker retires if it is spare, and else tidies up. */
const IDLE_MS = 1500;

const home = read(contextId, HOME);

function retireIfSpare(): void {
  if (read(contextId, STATE) !== State.idle || isExpectingMail()) return;
  if (words[home + WORKERS] > words[home + WORKERS_KEPT]) retire(contextId);
}

/** Parks with no processor. Returns with one, or ends the thread. */
function rest(seenWakes: number): void {
  const isSpent = withPool(() => {
    setState(contextId, State.idle);
    if (wakeCount() !== seenWakes) unpark(contextId);
    dispatch(home);
    // Only now, since a continuation can be queued after the shutdown and needs a worker.
    const isIdle = read(contextId, STATE) === State.idle;
    if (isIdle && words[home + IS_SHUT_DOWN] === 1) retire(contextId);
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
  if (hasProcessor()) return;
  releaseAllHandles();
  returnFreeLists();
  exitThread();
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
    const [seenWakes, news] = [wakeCount(), Atomics.load(words, home + NEWS)];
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

function take(job: number): void {
  stopSearching();
  if (words[job + IS_ASYNC] === 0) runJob(job, true);
  else if (forwardToHost(job, home, true)) release(job);
  else runHosted(job);
}

/** Returns only to let the event loop run async tasks, and is called again after the last. */
export function serve(): void {
  // It starts with no processor, and so takes none from a context that needs it more.
  rest(wakeCount());
  while (!isHost()) take(nextJob());
  stopSearching();
  host(serve);
}

// Mail can be delivered inside a blocked task, where an async body must not start.
onStrayPost(Mail.job, (job) => {
  retain(job);
  asyncBody.exit(() =>
    setImmediate(() => {
      runHosted(job);
      expectTurn();
    }),
  );
});
