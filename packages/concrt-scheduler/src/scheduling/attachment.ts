/** Making schedulers, counting references to them, and this thread's stack of them. */
import { DefaultSchedulerExistsError, ImproperSchedulerReferenceError } from '../errors';
import { InvalidOperationError, NestedSchedulerMissingDetachError } from '../errors';
import { encode } from '../marshal/encoder';
import { contextId, words } from '../memory/arena';
import { LAST_SCHEDULER_ID, ROOT_CONTEXT } from '../memory/layout';
import { allocate, release, retain } from '../memory/records';
import { announceShutdown, shutDownIfSpent } from '../pool/completion';
import { HOME, SCHEDULER, State, read, write } from '../pool/contexts';
import { dispatch, setState, withPool } from '../pool/dispatch';
import { attachedScheduler, waitInLine } from '../pool/parking';
import * as Record from '../pool/scheduler-record';
import { makeGroupRecord } from '../pool/task-lists';
import { resolvePolicy, type ResolvedPolicy, type SchedulerPolicy } from './policy';
import { defaultCores } from './settings';

/** What this thread was attached to before each explicit attach; 0 for nothing. */
const outerSchedulers: number[] = [];
let defaultScheduler = 0;
let defaultPolicy: SchedulerPolicy = {};

/** Makes a scheduler with a count of 1. The caller holds the record. */
export function makeScheduler(policy: ResolvedPolicy, workersKept = policy.maxConcurrency): number {
  const scheduler = allocate(Record.FIELDS, Record.LINKS);
  const limits = { stackSizeMb: policy.contextStackSize / 1024, ...policy.resourceLimits };
  words[scheduler + Record.POLICY] = encode(JSON.stringify(policy), 'policy');
  words[scheduler + Record.DEFAULT_GROUP] = makeGroupRecord(scheduler, 0);
  words[scheduler + Record.ID] = withPool(() => words[LAST_SCHEDULER_ID]++);
  words[scheduler + Record.PROCESSORS] = words[scheduler + Record.FREE] = policy.maxConcurrency;
  words[scheduler + Record.CONTEXT_CAP] = policy.maxContexts;
  words[scheduler + Record.WORKERS_KEPT] = workersKept;
  words[scheduler + Record.ROTATES_GROUPS] = Number(
    policy.schedulingProtocol === 'enhanceForwardProgress',
  );
  words[scheduler + Record.REFERENCES] = 1;
  Record.LIMIT_NAMES.forEach((name, index) => {
    words[scheduler + Record.LIMITS + index] = (limits[name] ?? 0) * 1024;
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
    write(contextId, SCHEDULER, scheduler);
    if (scheduler !== 0 && !mustQueue) setState(contextId, State.running);
    if (previous !== 0) dispatch(previous);
  });
  if (mustQueue) waitInLine();
}

function attachDefault(): number {
  if (defaultScheduler === 0) {
    const policy = resolvePolicy(defaultPolicy, defaultCores());
    defaultScheduler = makeScheduler(policy, Math.max(1, policy.maxConcurrency - 1));
    words[defaultScheduler + Record.IS_DEFAULT] = 1;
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
  return words[currentScheduler() + Record.PROCESSORS];
}

function isOwnWorker(scheduler: number): boolean {
  return read(contextId, HOME) === scheduler;
}

/** New work and new references may come from the scheduler's own tasks until the very end. */
export function requireOpen(scheduler: number): void {
  if (Atomics.load(words, scheduler + Record.REFERENCES) > 0 || isOwnWorker(scheduler)) return;
  throw new ImproperSchedulerReferenceError(
    'The scheduler has been released. Keep a reference for as long as you use it.',
  );
}

export function addReference(scheduler: number): number {
  return withPool(() => {
    requireOpen(scheduler);
    return ++words[scheduler + Record.REFERENCES];
  });
}

export function dropReference(scheduler: number): number {
  const [count, isSpent] = withPool(() => {
    if (words[scheduler + Record.REFERENCES] <= words[scheduler + Record.IS_DEFAULT]) {
      throw new InvalidOperationError(
        'The scheduler was released more often than it was created or referenced. Remove a release.',
      );
    }
    return [--words[scheduler + Record.REFERENCES], shutDownIfSpent(scheduler)] as const;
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
