/**
 * The one way to start work that no scope joins: tasks, agents, stages, timers, lightweight tasks
 * and the work behind an `Async` twin.
 */
import type { Work } from '../base/arguments';
import { FUTURE, Observer } from '../completion/future-record';
import { currentScheduler, requireOpen } from '../context/attachment';
import { setUpsNeeded } from '../context/set-ups';
import { asyncBody, tokenOfTask } from '../identity/async-body';
import type { Handle } from '../identity/handle';
import { encodeWork } from '../copies/residents';
import { words } from '../memory/arena';
import { requireManager } from '../memory/manager-link';
import { requireMortality } from '../memory/mortality';
import { allocate, retain } from '../memory/records';
import { ageBriefings } from '../packages/briefing';
import { JOB, JobKind } from '../pool/job-record';
import { SCHEDULER } from '../pool/scheduler-record';
import { SCOPE, makeScopeRecord } from '../pool/scope-record';
import { requireRoomInQueue } from '../pool/task-meter';
import { Originals } from '../writes/originals';
import { Future } from './future';

export interface SpawnOptions {
  /** What the function gives. `eventual` allows a promise or a task, to end with. */
  readonly result: 'none' | 'value' | 'eventual';
  /** Who may look at a failure. */
  readonly observer: keyof typeof Observer;
  /** What error messages call the function. The default, for the library's own, is nothing. */
  readonly label?: string;
  /** It is known to be async, and so goes to a host. */
  readonly isAsync?: boolean;
  /** Cancels it: before it starts, it never runs; after, its forks, loops and waits unwind. */
  readonly token?: Handle;
  /** A record. The default is the current scheduler. */
  readonly scheduler?: number;
  readonly scheduleGroup?: number;
  /** The preferred context plus one. */
  readonly affinity?: number;
  /** What it writes to its captures is applied to the originals by `consumeAsync`. */
  readonly writesBack?: boolean;
  /** Milliseconds from its cancellation until the threads that still run it are ended. */
  readonly killAfter?: number;
  /** It is part of the task that spawns it, whose token and `killAfter` it has unless given its own. */
  readonly isNested?: boolean;
  /** It needs a processor only for a moment, and must not wait for one. */
  readonly isUrgent?: boolean;
  /** It waits for `start`, or for a future that it follows. */
  readonly isDeferred?: boolean;
  /** It is new work of the user's, which a full queue refuses with `QueueFullError`. */
  readonly mayRefuse?: boolean;
}

const LONGEST_KILL_AFTER_MS = 2 ** 31 - 1;
const JOB_KINDS = { none: JobKind.task, value: JobKind.taskWithResult, eventual: JobKind.eventual };

function giveJob(future: number, work: Work, options: SpawnOptions, originals?: Originals): void {
  const job = (words[future + FUTURE.job] = allocate(JOB));
  const scope = (words[job + JOB.scope] = makeScopeRecord(0, 0));
  words[scope + SCOPE.isSpawned] = words[scope + SCOPE.pending] = 1;
  words[job + JOB.kind] = JOB_KINDS[options.result];
  words[job + JOB.isAsync] = Number(options.isAsync === true);
  words[job + JOB.writesBack] = Number(options.writesBack === true);
  words[job + JOB.urgency] = Number(options.isUrgent === true);
  const killAfter =
    options.killAfter ??
    (options.isNested ? asyncBody.getStore()?.killAfter : undefined) ??
    Infinity;
  if (killAfter < LONGEST_KILL_AFTER_MS) {
    requireMortality();
    words[job + JOB.killAfter] = Math.ceil(killAfter);
    words[scope + SCOPE.mortalScope] = scope;
  }
  const setUps = (words[job + JOB.setUps] = setUpsNeeded());
  words[job + JOB.affinity] = options.affinity ?? 0;
  const purpose = options.writesBack ? 'loop' : 'work';
  const terms = { label: options.label ?? '', purpose, setUps } as const;
  words[job + JOB.payload] = encodeWork(work, terms, originals);
}

/**
 * Copies a function now, and queues it for a worker. Does not block. The caller holds the future.
 * @throws CaptureError if the function cannot travel
 * @throws ImproperSchedulerReferenceError if the scheduler has been released
 */
export function spawn(work: Work, options: SpawnOptions): Future {
  const scheduler = options.scheduler ?? currentScheduler();
  requireOpen(scheduler);
  requireManager();
  if (options.mayRefuse) requireRoomInQueue(scheduler);
  const future = Future.create(
    options.token ?? (options.isNested ? { record: tokenOfTask() } : undefined),
  );
  future.isNested = options.isNested === true;
  try {
    // Before the encoding, which may collect the handles of these.
    words[future.record + FUTURE.scheduler] = retain(scheduler);
    words[future.record + FUTURE.scheduleGroup] = retain(options.scheduleGroup ?? 0);
    words[future.record + FUTURE.observer] = Observer[options.observer];
    const originals = options.observer === 'nobody' ? undefined : new Originals();
    ageBriefings();
    // A worker that is still searching would otherwise park while the function is being read.
    words[scheduler + SCHEDULER.isWorkComing] = Number(!options.isDeferred);
    giveJob(future.record, work, options, originals);
    // A task's handle may be kept long after it has ended, and must not keep its captures.
    if (originals)
      future.originals = [options.observer === 'holders' ? originals.weaken() : originals];
    future.hasPatch = options.writesBack === true;
    if (!options.isDeferred) future.start();
    return future;
  } catch (error) {
    future.release();
    throw error;
  } finally {
    words[scheduler + SCHEDULER.isWorkComing] = 0;
  }
}
