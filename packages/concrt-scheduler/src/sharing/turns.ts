/**
 * Long work takes turns with the contexts that are ready, and with the tasks that are queued.
 *
 * A thread that only helps with a loop leaves it for a queued task. Any other has work on its stack,
 * and so hands its processor to a spare worker for a turn. Each task that starts so may be long too,
 * and take a thread. So the more are waiting for their turn, the older a task must be to add one.
 */
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT } from '../memory/layout';
import { now } from '../platform/host';
import { hasStack } from '../platform/stack';
import { write } from '../pool/contexts';
import { noteProgress } from '../pool/crowding';
import { enqueueReady, startWorker, withPool } from '../pool/dispatch';
import { attachedScheduler, awaitProcessor, hasProcessor, yieldProcessor } from '../pool/parking';
import { SCHEDULER } from '../pool/scheduler-record';
import { warmestIdle } from '../pool/states';
import { discountSharing, workClock } from './clock';

export const TURN_MS = 10;
/** With none waiting, a task of this age may have a worker started for the queue. */
const AGE_FOR_SPARE_MS = 20;
const AGE_GROWTH = 4;
/** A task of this age keeps one ready, if no helper could leave. Starting one takes several turns. */
const AGE_FOR_RESERVE_MS = 200;

let startedAt = 0;
let turnEnds = 0;

/** Call as a worker starts a job. */
export function startTurn(): void {
  startedAt = workClock();
  turnEnds = startedAt + TURN_MS;
  noteProgress(attachedScheduler());
}

export const ageOfJob = (): number => workClock() - startedAt;

export const hasQueuedTasks = (scheduler: number): boolean =>
  words[scheduler + SCHEDULER.queued] > 0 && words[scheduler + SCHEDULER.free] <= 0;

/** Says whether this thread has given up its processor. Needs the pool lock. */
function handOver(scheduler: number, age: number): boolean {
  const spare = warmestIdle(scheduler);
  const isWanted = hasQueuedTasks(scheduler);
  if (spare >= 0 && isWanted) {
    write(spare, CONTEXT.hasTurn, 1);
    enqueueReady(contextId, spare);
    return true;
  }
  const rounds = words[scheduler + SCHEDULER.ready] / words[scheduler + SCHEDULER.processors];
  const leastAge = (isWanted ? AGE_FOR_SPARE_MS : AGE_FOR_RESERVE_MS) * AGE_GROWTH ** rounds;
  if (spare < 0 && age >= leastAge && words[scheduler + SCHEDULER.starting] === 0)
    startWorker(scheduler);
  return false;
}

/** Whether each processor may be held by a task of its own, so that none has a helper on it. */
export const isFullOfTasks = (scheduler: number): boolean =>
  words[scheduler + SCHEDULER.free] <= 0 &&
  words[ARENA.spawned] >= words[scheduler + SCHEDULER.processors];

/** Call between pieces of work. It may block, until this thread's next turn. */
export function giveWay(clock: number): void {
  if (clock < turnEnds) return;
  turnEnds = clock + TURN_MS;
  const scheduler = attachedScheduler();
  noteProgress(scheduler);
  // While the scheduler is over its limit, nobody would get this processor.
  if (!hasProcessor() || words[scheduler + SCHEDULER.free] < 0) return;
  const mayHandOver =
    contextId !== ROOT_CONTEXT && (hasQueuedTasks(scheduler) || isFullOfTasks(scheduler));
  if ((!mayHandOver && words[scheduler + SCHEDULER.ready] === 0) || !hasStack()) return;
  const started = now();
  if (mayHandOver && withPool(handOver, scheduler, clock - startedAt)) awaitProcessor(Infinity);
  else if (words[scheduler + SCHEDULER.ready] > 0) yieldProcessor();
  discountSharing(now() - started);
}

/** The root thread takes turns only in loops: no request waits for it to start. */
export function giveWayOnWorker(clock: number): void {
  if (contextId !== ROOT_CONTEXT) giveWay(clock);
  else noteProgress(attachedScheduler());
}
