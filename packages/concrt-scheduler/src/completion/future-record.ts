/**
 * A future is a result that arrives once, and the other futures that depend on it.
 *
 * Settling sets `outcome` under `lock`, and then tells the dependents; adding a dependent looks
 * at `outcome` under the same lock. So each dependent is told exactly once. Telling runs no user
 * code and no codec, so the manager can do it for a task whose worker was lost. Nor does it need room
 * in the store: a future is made with a blank outcome.
 */
import { contextId, words } from '../memory/arena';
import { defineRecord, embedded, link, spinLock, word } from '../memory/fields';
import { allocate, allocateForWait, release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { JOB } from '../pool/job-record';
import { SCOPE } from '../pool/scope-record';
import { isTokenCanceled } from '../pool/token-record';
import { EVENT, setEvent } from '../waiters/event-record';
import { OUTCOME, OutcomeKind, fillOutcome, isFailure, isSuccess, postFailure } from './outcome';
import { submitJob } from './submission';

export const FUTURE = defineRecord({
  outcome: link('under its lock, once'),
  blankOutcome: link('its maker; its settler takes it, under the lock'),
  dependents: link('under its lock; then its settler, who clears it once all are told'),
  token: link('its maker, or else the first input to pass one on'),
  /** Its job, until that has ended, and where that is to be queued. */
  job: link('its maker; its settler takes it, under the lock'),
  scheduler: link('its maker'),
  scheduleGroup: link('its maker'),
  /** The scheduler that was named for it, which its continuations inherit. */
  namedScheduler: link('its maker, before it has a handle'),
  /** While gathering: a link to each input's outcome, or else the first failure. */
  gathered: link('its maker, or the first input to fail'),
  /** The first success whose token had fired, which wins only if no other does, and that token. */
  runnerUp: link('the first such input'),
  runnerUpToken: link('the first such input'),
  runnerUpIndex: word('the first such input'),
  lock: spinLock(),
  /** How many more dependents may be added before those that have ended are dropped. */
  untilSweep: word('under its lock'),
  /** The context that settled it. */
  settler: word('under its lock'),
  /** An `Observer`. */
  observer: word('its maker'),
  /** Inputs that it has, and that have yet to report. */
  inputs: word('its maker; the winner among them clears it'),
  remaining: word("its maker; each input's settler subtracts"),
  settled: embedded(EVENT),
});

/** Who may look at a future's failure, which decides when that is an unhandled rejection. */
export const Observer = {
  /** Whoever holds the future: once none does, and none has looked. */
  holders: 0,
  /** Its maker alone, who awaits it: never. */
  maker: 1,
  /** At once. */
  nobody: 2,
} as const;

/** What a dependent does with an outcome. */
export const Reaction = {
  start: 0,
  startOnValue: 1,
  startUnlessValue: 2,
  copy: 3,
  copyUnlessCanceled: 4,
  all: 5,
  any: 6,
} as const;

const DEPENDENT = defineRecord({
  target: link('its maker'),
  next: link("under its source's lock"),
  reaction: word('its maker'),
  /** The source's place among the target's inputs. */
  index: word('its maker'),
  /** A `Telling`. */
  telling: word("its source's settler"),
});

const Telling = { due: 0, begun: 1, done: 2 } as const;

/** Few, since a dependent that has ended may hold a large value. */
const LEAST_SWEEP_INTERVAL = 4;

export function makeFutureRecord(token: number): number {
  const future = allocate(FUTURE);
  try {
    words[future + FUTURE.blankOutcome] = allocate(OUTCOME);
  } catch (error) {
    release(future);
    throw error;
  }
  words[future + FUTURE.token] = retain(token);
  return future;
}

/** Settled futures whose dependents are yet to be told. It holds them. Chains can be long. */
const untold: number[] = [];
let isTelling = false;

/** Sets a link from 0, or else lets go of the caller's reference to the record. */
function linkFirst(link: number, record: number): boolean {
  const isFirst = Atomics.compareExchange(words, link, 0, record) === 0;
  if (!isFirst) release(record);
  return isFirst;
}

function inheritToken(target: number, source: number): void {
  linkFirst(target + FUTURE.token, retain(words[source + FUTURE.token]));
}

function hasFiredToken(future: number): boolean {
  return words[future + FUTURE.token] !== 0 && isTokenCanceled(words[future + FUTURE.token]);
}

export function startFuture(future: number): void {
  const job = retain(words[future + FUTURE.job]);
  const scope = words[job + JOB.scope];
  words[scope + SCOPE.token] = retain(words[future + FUTURE.token]);
  words[scope + SCOPE.future] = retain(future);
  if (!submitJob(job, words[future + FUTURE.scheduler], words[future + FUTURE.scheduleGroup])) {
    settleFuture(future, OutcomeKind.canceled);
    release(Atomics.exchange(words, scope + SCOPE.future, 0));
  }
  release(job);
}

function gatherAll(target: number, index: number, outcome: number): boolean {
  if (!isSuccess(outcome)) return shareOutcome(target, outcome);
  const gathered = words[target + FUTURE.gathered];
  words[gathered + index] = retain(outcome);
  if (Atomics.sub(words, target + FUTURE.remaining, 1) > 1) return false;
  if (hasFiredToken(target)) return settleFuture(target, OutcomeKind.canceled);
  return settleFuture(target, OutcomeKind.list, retain(gathered), words[target + FUTURE.inputs]);
}

/** A winner clears `inputs` and does not report, so no loser can be the last. */
function gatherAny(target: number, index: number, source: number): boolean {
  const outcome = words[source + FUTURE.outcome];
  if (!isSuccess(outcome)) {
    if (words[outcome + OUTCOME.kind] !== OutcomeKind.canceled)
      linkFirst(target + FUTURE.gathered, retain(outcome));
  } else if (words[target + FUTURE.token] === 0 && hasFiredToken(source)) {
    if (linkFirst(target + FUTURE.runnerUp, retain(outcome))) {
      words[target + FUTURE.runnerUpIndex] = index;
      words[target + FUTURE.runnerUpToken] = retain(words[source + FUTURE.token]);
    }
  } else {
    if (Atomics.exchange(words, target + FUTURE.inputs, 0) === 0) return false;
    if (hasFiredToken(target)) return settleFuture(target, OutcomeKind.canceled);
    inheritToken(target, source);
    return settleFuture(target, OutcomeKind.indexed, retain(outcome), index);
  }
  if (Atomics.sub(words, target + FUTURE.remaining, 1) > 1) return false;
  linkFirst(target + FUTURE.token, retain(words[target + FUTURE.runnerUpToken]));
  const runnerUp = retain(words[target + FUTURE.runnerUp]);
  if (runnerUp === 0) return shareOutcome(target, words[target + FUTURE.gathered] || outcome);
  return settleFuture(target, OutcomeKind.indexed, runnerUp, words[target + FUTURE.runnerUpIndex]);
}

function react(target: number, reaction: number, index: number, source: number): void {
  const outcome = words[source + FUTURE.outcome];
  if (reaction === Reaction.startOnValue) inheritToken(target, source);
  if (reaction === Reaction.startUnlessValue) {
    if (!isSuccess(outcome)) startFuture(target);
  } else if (
    reaction === Reaction.start ||
    (reaction === Reaction.startOnValue && isSuccess(outcome))
  ) {
    startFuture(target);
  } else if (reaction === Reaction.all) {
    gatherAll(target, index, outcome);
  } else if (reaction === Reaction.any) {
    gatherAny(target, index, source);
  } else if (
    reaction === Reaction.copyUnlessCanceled &&
    isSuccess(outcome) &&
    hasFiredToken(target)
  ) {
    settleFuture(target, OutcomeKind.canceled);
  } else {
    shareOutcome(target, outcome);
  }
}

/** Oldest first. */
function dependentsOf(future: number): number[] {
  const cells: number[] = [];
  for (
    let cell = words[future + FUTURE.dependents];
    cell !== 0;
    cell = words[cell + DEPENDENT.next]
  )
    cells.push(cell);
  return cells.reverse();
}

function tell(future: number): void {
  try {
    for (const cell of dependentsOf(future)) {
      if (words[cell + DEPENDENT.telling] !== Telling.due) continue;
      const [target, index] = [words[cell + DEPENDENT.target], words[cell + DEPENDENT.index]];
      words[cell + DEPENDENT.telling] = Telling.begun;
      react(target, words[cell + DEPENDENT.reaction], index, future);
      words[cell + DEPENDENT.telling] = Telling.done;
    }
  } finally {
    setEvent(future + FUTURE.settled);
  }
}

/** Only after the whole chain has been told, so that `resumeTelling` can follow it. */
function forgetDependents(future: number): void {
  release(Atomics.exchange(words, future + FUTURE.dependents, 0));
  release(future);
}

/**
 * Tells what a thread that has died left untold, from a future on.
 * @param fail ends a dependent that was being told, which cannot be done twice
 */
export function resumeTelling(
  first: number,
  deadContext: number,
  fail: (target: number) => void,
): void {
  const isLeft = (future: number) =>
    words[future + FUTURE.outcome] !== 0 && words[future + FUTURE.settler] === deadContext;
  const left = new Set([first].filter(isLeft));
  for (const future of left) {
    for (const cell of dependentsOf(future)) {
      const target = words[cell + DEPENDENT.target];
      if (isLeft(target)) left.add(target);
      else if (words[cell + DEPENDENT.telling] === Telling.begun) fail(target);
    }
    tell(future);
  }
}

/** @param outcomeFrom gives the outcome, with a reference, from the future's blank one */
function conclude(future: number, outcomeFrom: (blank: number) => number): boolean {
  const taken = withSpinLock(future + FUTURE.lock, () => {
    if (words[future + FUTURE.outcome] !== 0) return undefined;
    const outcome = outcomeFrom(words[future + FUTURE.blankOutcome]);
    words[future + FUTURE.settler] = contextId;
    Atomics.store(words, future + FUTURE.outcome, outcome);
    const links = [FUTURE.job, FUTURE.blankOutcome];
    return links.map((link) => Atomics.exchange(words, future + link, 0));
  });
  if (taken === undefined) return false;
  const [job, blank] = taken;
  const observer = words[future + FUTURE.observer];
  if (isFailure(blank) && observer !== Observer.maker)
    postFailure(blank, observer === Observer.nobody);
  release(blank);
  release(job);
  untold.push(retain(future));
  if (isTelling) return true;
  isTelling = true;
  try {
    for (const next of untold) tell(next);
  } finally {
    isTelling = false;
    untold.splice(0).forEach(forgetDependents);
  }
  return true;
}

/** Settles a future with the outcome that another has. */
function shareOutcome(future: number, outcome: number): boolean {
  return conclude(future, () => retain(outcome));
}

/** Takes over the caller's reference to `content`. False if it was too late. */
export function settleFuture(future: number, kind: number, content = 0, detail = 0): boolean {
  const wasFirst = conclude(future, (blank) => retain(fillOutcome(blank, kind, content, detail)));
  if (!wasFirst) release(content);
  return wasFirst;
}

/** Drops the dependents that have ended, such as races that another input won. Needs the lock. */
function sweepDependents(source: number): void {
  let kept = 0;
  for (let link = source + FUTURE.dependents, cell; (cell = words[link]) !== 0;) {
    if (words[words[cell + DEPENDENT.target] + FUTURE.outcome] === 0) {
      link = cell + DEPENDENT.next;
      kept++;
    } else {
      words[link] = Atomics.exchange(words, cell + DEPENDENT.next, 0);
      release(cell);
    }
  }
  words[source + FUTURE.untilSweep] = Math.max(LEAST_SWEEP_INTERVAL, kept);
}

/**
 * Has `target` react to the outcome of `source`, now if it has one.
 * @throws SchedulerResourceAllocationError if even the store's reserve is full
 */
export function addDependent(source: number, target: number, reaction: number, index = 0): void {
  // Not only when the source ends, so that a gathering made meanwhile finds the token.
  if (reaction === Reaction.startOnValue) inheritToken(target, source);
  const isListed = withSpinLock(source + FUTURE.lock, () => {
    if (words[source + FUTURE.outcome] !== 0) return false;
    if (--words[source + FUTURE.untilSweep] < 0) sweepDependents(source);
    const cell = allocateForWait(DEPENDENT);
    words[cell + DEPENDENT.target] = retain(target);
    words[cell + DEPENDENT.reaction] = reaction;
    words[cell + DEPENDENT.index] = index;
    words[cell + DEPENDENT.next] = Atomics.exchange(words, source + FUTURE.dependents, cell);
    return true;
  });
  if (!isListed) react(target, reaction, index, source);
}
