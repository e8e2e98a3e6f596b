/**
 * Counts and times a scheduler's spawned tasks, and holds their number to its bound.
 *
 * A task waits from its submission until its body starts or it ends unstarted, whether it is in the
 * injector or in a host's inbox meanwhile. Whoever exchanges `phase` does that phase's accounting,
 * so it is done once. Nothing here takes a lock or needs room in the store.
 */
import { QueueFullError } from '../base/errors';
import { doubles, words } from '../memory/arena';
import { uptimeMs } from '../platform/host';
import { addDuration } from './durations';
import { SCHEDULER } from './scheduler-record';
import { SCOPE } from './scope-record';

const Phase = { none: 0, waiting: 1, running: 2 } as const;

function enterPhase(scope: number, phase: number): void {
  const scheduler = words[scope + SCOPE.meteredBy];
  const time = uptimeMs() * 1e6;
  const since = doubles[(scope + SCOPE.phaseStart) / 2];
  doubles[(scope + SCOPE.phaseStart) / 2] = time;
  const left = Atomics.exchange(words, scope + SCOPE.phase, phase);
  if (left === Phase.running) addDuration(scheduler + SCHEDULER.runTimes, time - since);
  if (left !== Phase.waiting) return;
  Atomics.sub(words, scheduler + SCHEDULER.waitingTasks, 1);
  if (phase === Phase.running) addDuration(scheduler + SCHEDULER.waitTimes, time - since);
}

/** Call before any other thread can find the task's job. */
export function noteSubmitted(scope: number, scheduler: number): void {
  words[scope + SCOPE.meteredBy] = scheduler;
  enterPhase(scope, Phase.waiting);
  Atomics.add(words, scheduler + SCHEDULER.waitingTasks, 1);
}

export function noteStarted(scope: number): void {
  enterPhase(scope, Phase.running);
}

/** Call before its future settles, so that whoever awaits that finds the task counted. */
export function noteEnded(scope: number): void {
  enterPhase(scope, Phase.none);
}

export function waitingTasks(scheduler: number): number {
  return Atomics.load(words, scheduler + SCHEDULER.waitingTasks);
}

/** Reserves nothing, so threads that ask at the same moment can each pass the bound by one. */
export function requireRoomInQueue(scheduler: number): void {
  const bound = words[scheduler + SCHEDULER.maxWaitingTasks];
  if (bound === 0 || waitingTasks(scheduler) < bound) return;
  throw new QueueFullError(
    `The task was refused, because the scheduler's queue has reached its maxQueuedTasks (${bound}). ` +
      'Try again when some tasks have started, submit fewer at once, or raise maxQueuedTasks.',
  );
}
