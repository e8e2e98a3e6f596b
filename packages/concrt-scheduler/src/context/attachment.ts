/** Making schedulers, counting references to them, and this thread's stack of them. */
import {
  DefaultSchedulerExistsError,
  ImproperSchedulerReferenceError,
  InvalidOperationError,
  NestedSchedulerMissingDetachError,
} from '../base/errors';
import { announceShutdown, shutDownIfSpent } from '../completion/shutdown';
import { encode } from '../marshal/encoder';
import { contextId, words } from '../memory/arena';
import { ARENA, CONTEXT, ROOT_CONTEXT } from '../memory/layout';
import { hasManager, startManagerEarly } from '../memory/manager-link';
import { allocate, release, retain } from '../memory/records';
import { State, read, write } from '../pool/contexts';
import { dispatch, setState, withPool } from '../pool/dispatch';
import { makeGroupRecord } from '../pool/injector';
import { attachedScheduler, yieldProcessor } from '../pool/parking';
import { LIMIT_NAMES, SCHEDULER } from '../pool/scheduler-record';
import { resolvePolicy, type ResolvedPolicy, type SchedulerPolicy } from './scheduler-policy';
import { defaultCores } from './settings';

/** What this thread was attached to before each explicit attach; 0 for nothing. */
const outerSchedulers: number[] = [];
let defaultScheduler = 0;
let defaultPolicy: SchedulerPolicy = {};

/** Makes a scheduler with a count of 1. The caller holds the record. */
export function makeScheduler(policy: ResolvedPolicy, workersKept = policy.maxConcurrency): number {
  const scheduler = allocate(SCHEDULER);
  const limits = { stackSizeMb: policy.contextStackSize / 1024, ...policy.resourceLimits };
  words[scheduler + SCHEDULER.policy] = encode(JSON.stringify(policy), 'policy');
  words[scheduler + SCHEDULER.defaultGroup] = makeGroupRecord(scheduler, 0);
  words[scheduler + SCHEDULER.id] = withPool(() => words[ARENA.lastSchedulerId]++);
  words[scheduler + SCHEDULER.processors] = words[scheduler + SCHEDULER.free] =
    policy.maxConcurrency;
  words[scheduler + SCHEDULER.contextCap] = policy.maxContexts;
  if (policy.maxQueuedTasks !== Infinity)
    words[scheduler + SCHEDULER.maxWaitingTasks] = policy.maxQueuedTasks;
  words[scheduler + SCHEDULER.workersKept] = workersKept;
  words[scheduler + SCHEDULER.rotatesGroups] = Number(
    policy.schedulingProtocol === 'enhanceForwardProgress',
  );
  words[scheduler + SCHEDULER.references] = 1;
  LIMIT_NAMES.forEach((name, index) => {
    words[scheduler + SCHEDULER.limits + index] = (limits[name] ?? 0) * 1024;
  });
  return scheduler;
}

export function setDefaultPolicy(policy: SchedulerPolicy): void {
  resolvePolicy(policy, defaultCores());
  if (defaultScheduler !== 0 || contextId !== ROOT_CONTEXT) {
    throw new DefaultSchedulerExistsError(
      'The default scheduler already exists. Set its policy on the main thread before the first ' +
        'parallel call, or make another with Scheduler.create.',
    );
  }
  defaultPolicy = { ...policy };
}

export function resetDefaultPolicy(): void {
  defaultPolicy = {};
}

/** Leaves one scheduler's processor for another's. */
function switchTo(scheduler: number): void {
  // A worker must not make a scheduler exceed its limit. The root never waits for a processor.
  const mustQueue = scheduler !== 0 && contextId !== ROOT_CONTEXT;
  withPool(() => {
    const previous = attachedScheduler();
    setState(contextId, State.away);
    write(contextId, CONTEXT.scheduler, scheduler);
    if (scheduler !== 0 && !mustQueue) setState(contextId, State.running);
    if (previous !== 0) dispatch(previous);
  });
  if (mustQueue) yieldProcessor();
}

function attachDefault(): number {
  if (defaultScheduler === 0) {
    const policy = resolvePolicy(defaultPolicy, defaultCores());
    defaultScheduler = makeScheduler(policy, Math.max(1, policy.maxConcurrency - 1));
    words[defaultScheduler + SCHEDULER.isDefault] = 1;
  }
  switchTo(defaultScheduler);
  return defaultScheduler;
}

/**
 * This thread's scheduler. Attaches the default one if it has none.
 * @throws RangeError if an environment variable has a bad value
 */
export function currentScheduler(): number {
  return attachedScheduler() || attachDefault();
}

/** The current scheduler's number of virtual processors. */
export function concurrency(): number {
  return words[currentScheduler() + SCHEDULER.processors];
}

/** Call before the slow first reading of work that is likely to be shared. It makes no scheduler. */
export function expectSharing(): void {
  if (hasManager()) return;
  const attached = attachedScheduler();
  const processors = attached
    ? words[attached + SCHEDULER.processors]
    : resolvePolicy(defaultPolicy, defaultCores()).maxConcurrency;
  if (processors > 1) startManagerEarly();
}

function isOwnWorker(scheduler: number): boolean {
  return read(contextId, CONTEXT.home) === scheduler;
}

/** New work and new references may come from the scheduler's own tasks until the very end. */
export function requireOpen(scheduler: number): void {
  if (Atomics.load(words, scheduler + SCHEDULER.references) > 0 || isOwnWorker(scheduler)) return;
  throw new ImproperSchedulerReferenceError(
    'The scheduler has been released. Keep a reference for as long as you use it.',
  );
}

export function addReference(scheduler: number): number {
  return withPool(() => {
    requireOpen(scheduler);
    return ++words[scheduler + SCHEDULER.references];
  });
}

export function dropReference(scheduler: number): number {
  const [count, isSpent] = withPool(() => {
    if (words[scheduler + SCHEDULER.references] <= words[scheduler + SCHEDULER.isDefault]) {
      throw new InvalidOperationError(
        'The scheduler was released more often than it was created or referenced. Remove a release.',
      );
    }
    return [--words[scheduler + SCHEDULER.references], shutDownIfSpent(scheduler)] as const;
  });
  if (isSpent) announceShutdown(scheduler);
  return count;
}

export function attachmentDepth(): number {
  return outerSchedulers.length;
}

export function pushScheduler(scheduler: number): void {
  addReference(scheduler);
  outerSchedulers.push(attachedScheduler());
  switchTo(retain(scheduler));
}

export function popScheduler(): void {
  const scheduler = attachedScheduler();
  switchTo(outerSchedulers.pop()!);
  dropReference(scheduler);
  release(scheduler);
}

/** Undoes the attaches that a task left behind, and reports them. */
export function requireDetached(depth: number): void {
  if (outerSchedulers.length <= depth) return;
  while (outerSchedulers.length > depth) popScheduler();
  throw new NestedSchedulerMissingDetachError(
    'A task attached a scheduler and ended without detaching it. Call CurrentScheduler.detach, ' +
      'or use scheduler.run.',
  );
}
