import { defineRecord, link, onNewLine, pair, spinLock, word } from '../memory/fields';
import { DURATION_BUCKETS } from './durations';

export const LIMIT_NAMES = [
  'stackSizeMb',
  'maxOldGenerationSizeMb',
  'maxYoungGenerationSizeMb',
  'codeRangeSizeMb',
] as const;

/** The shared half of a scheduler. */
export const SCHEDULER = defineRecord({
  /** The blob of its policy, as JSON. */
  policy: link('its maker'),
  /** A list of cells. */
  shutdownEvents: link('under the pool lock'),
  /** The schedule group of tasks that are given none. */
  defaultGroup: link('its maker'),
  id: word('its maker'),
  processors: word('its maker'),
  contextCap: word('its maker'),
  /** How many idle workers it keeps. */
  workersKept: word('its maker'),
  /** Its policy's `maxQueuedTasks`, or 0 for no bound. */
  maxWaitingTasks: word('its maker'),
  /** 1 for `enhanceForwardProgress`. */
  rotatesGroups: word('its maker'),
  /** In kilobytes; 0 for Node's default. */
  limits: word('its maker', LIMIT_NAMES.length),
  /** 1 for the default scheduler, whose last reference is the runtime's. */
  isDefault: word('its maker'),

  /** Processors that no context has; below 0 while an outsider has taken one more. */
  free: onNewLine(word('under the pool lock')),
  /** Contexts that have a processor but no work. */
  searching: word('each counts itself, or its waker does'),
  /** Contexts that are queued for a processor. */
  ready: word('under the pool lock'),
  /** Changes when there is new work, for searchers to spin on. */
  news: word('anyone adds'),
  /** A worker, plus one, that is searching for any work, and that no task is counting on yet. */
  nextTaker: word('a worker names itself; a submitter clears it, or whoever ends the search'),
  /** The rings of `states.ts`. */
  firstIdle: word('under the pool lock'),
  firstReady: word('under the pool lock'),
  /** Contexts that are parked in a join. */
  joining: word('under the pool lock'),
  /** Contexts that are attached and not away, but are not its own workers. */
  guests: word('under the pool lock'),
  /** Includes those starting. */
  workers: word('under the pool lock'),
  starting: word('under the pool lock'),
  cannotStart: word('the manager sets it; a submitter clears it'),
  references: word('under the pool lock'),
  isShutDown: word('under the pool lock'),
  /** Not 0 while a thread is encoding work to offer. Only a hint. */
  isWorkComing: word('anyone'),

  injectorLock: onNewLine(spinLock()),
  firstGroup: word("under the injector's lock"),
  lastGroup: word("under the injector's lock"),
  queued: word("under the injector's lock"),
  /** The affinity of the task at the very front, as a hint for whom to wake. */
  frontAffinity: word("under the injector's lock"),
  lastGroupId: word('anyone adds'),

  peakWorkers: onNewLine(word('under the pool lock')),
  workersStarted: word('under the pool lock'),
  /** For `crowding.ts`: a `Withheld`, and how many threads may run, since when. */
  withheld: word('under the pool lock'),
  allowance: word('under the pool lock'),
  allowedAt: word('under the pool lock'),
  /** The standby's looks since a thread last ended a piece of work. Only a hint. */
  stalls: word('the standby adds; anyone clears it'),
  tasks: pair('anyone adds'),
  steals: pair('anyone adds'),
  blocks: pair('anyone adds'),
  busyMicroseconds: pair('anyone adds'),
  /** Unlike `queued`, it counts tasks that were posted to a host, and no stale entries. */
  waitingTasks: word('a submitter adds; whoever starts the task, or ends it unstarted, subtracts'),
  waitTimes: pair('anyone adds', DURATION_BUCKETS),
  runTimes: pair('anyone adds', DURATION_BUCKETS),
});
