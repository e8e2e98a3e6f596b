/**
 * A future is a result that arrives once, and the other futures that depend on it.
 *
 * Settling sets `outcome` and takes the list of dependents, under `lock`; adding a dependent looks
 * at `outcome` under the same lock. So each dependent is told exactly once. Telling runs no user
 * code and no codec, so the manager can do it for a task whose worker was lost.
 */
import { words } from '../memory/arena';
import { defineRecord, embedded, link, spinLock, word } from '../memory/fields';
import { allocate, release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { JOB } from '../pool/job-record';
import { SCOPE } from '../pool/scope-record';
import { isTokenCanceled } from '../pool/token-record';
import { EVENT, setEvent } from '../waiters/event-record';
import { OUTCOME, OutcomeKind, isFailure, isSuccess, makeOutcome, postFailure } from './outcome';
import { submitJob } from './submission';

export const FUTURE = defineRecord({
  outcome: link('under its lock, once'),
  dependents: link('under its lock'),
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
  lock: spinLock(),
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
});

export function makeFutureRecord(token: number): number {
  const future = allocate(FUTURE);
  words[future + FUTURE.token] = retain(token);
  return future;
}

/** Futures to settle, each with its outcome. The list holds both. Chains can be long. */
type Worklist = (readonly [future: number, outcome: number])[];

/** Sets a link from 0, or else lets go of the caller's reference to the record. */
function linkFirst(link: number, record: number): void {
  if (Atomics.compareExchange(words, link, 0, record) !== 0) release(record);
}

function inheritToken(target: number, source: number): void {
  linkFirst(target + FUTURE.token, retain(words[source + FUTURE.token]));
}

function hasFiredToken(future: number): boolean {
  return words[future + FUTURE.token] !== 0 && isTokenCanceled(words[future + FUTURE.token]);
}

export function startFuture(future: number): void {
  const job = retain(words[future + FUTURE.job]);
  words[words[job + JOB.scope] + SCOPE.token] = retain(words[future + FUTURE.token]);
  words[words[job + JOB.scope] + SCOPE.future] = retain(future);
  submitJob(job, words[future + FUTURE.scheduler], words[future + FUTURE.scheduleGroup]);
  release(job);
}

/** The target's outcome, which the caller then holds, or 0 if this input does not decide it. */
function gatherAll(target: number, index: number, outcome: number): number {
  if (!isSuccess(outcome)) return retain(outcome);
  words[words[target + FUTURE.gathered] + index] = retain(outcome);
  if (Atomics.sub(words, target + FUTURE.remaining, 1) > 1) return 0;
  if (hasFiredToken(target)) return makeOutcome(OutcomeKind.canceled);
  return makeOutcome(
    OutcomeKind.list,
    retain(words[target + FUTURE.gathered]),
    words[target + FUTURE.inputs],
  );
}

/** As `gatherAll`. A winner clears `inputs` and does not report, so no loser can be the last. */
function gatherAny(target: number, index: number, source: number): number {
  const outcome = words[source + FUTURE.outcome];
  if (!isSuccess(outcome)) {
    if (words[outcome + OUTCOME.kind] !== OutcomeKind.canceled)
      linkFirst(target + FUTURE.gathered, retain(outcome));
  } else if (words[target + FUTURE.token] === 0 && hasFiredToken(source)) {
    linkFirst(target + FUTURE.runnerUp, makeOutcome(OutcomeKind.indexed, retain(outcome), index));
    linkFirst(target + FUTURE.runnerUpToken, retain(words[source + FUTURE.token]));
  } else {
    if (Atomics.exchange(words, target + FUTURE.inputs, 0) === 0) return 0;
    if (hasFiredToken(target)) return makeOutcome(OutcomeKind.canceled);
    inheritToken(target, source);
    return makeOutcome(OutcomeKind.indexed, retain(outcome), index);
  }
  if (Atomics.sub(words, target + FUTURE.remaining, 1) > 1) return 0;
  linkFirst(target + FUTURE.token, retain(words[target + FUTURE.runnerUpToken]));
  return retain(words[target + FUTURE.runnerUp] || words[target + FUTURE.gathered] || outcome);
}

function react(cell: number, source: number, worklist: Worklist): void {
  const [target, reaction] = [words[cell + DEPENDENT.target], words[cell + DEPENDENT.reaction]];
  const outcome = words[source + FUTURE.outcome];
  if (reaction === Reaction.startOnValue) inheritToken(target, source);
  if (reaction === Reaction.startUnlessValue)
    return isSuccess(outcome) ? undefined : startFuture(target);
  if (reaction === Reaction.start || (reaction === Reaction.startOnValue && isSuccess(outcome))) {
    return startFuture(target);
  }
  const isCanceled =
    reaction === Reaction.copyUnlessCanceled && isSuccess(outcome) && hasFiredToken(target);
  let decided: number;
  if (reaction === Reaction.all)
    decided = gatherAll(target, words[cell + DEPENDENT.index], outcome);
  else if (reaction === Reaction.any)
    decided = gatherAny(target, words[cell + DEPENDENT.index], source);
  else decided = isCanceled ? makeOutcome(OutcomeKind.canceled) : retain(outcome);
  if (decided !== 0) worklist.push([retain(target), decided]);
}

/** @param isNew no other future has had the outcome, so a failure has yet to be posted */
function settleOne(future: number, outcome: number, worklist: Worklist, isNew = false): boolean {
  const taken = withSpinLock(future + FUTURE.lock, () => {
    if (Atomics.compareExchange(words, future + FUTURE.outcome, 0, outcome) !== 0) return undefined;
    retain(outcome);
    return [FUTURE.dependents, FUTURE.job].map((link) => Atomics.exchange(words, future + link, 0));
  });
  if (taken === undefined) return false;
  const observer = words[future + FUTURE.observer];
  if (isNew && isFailure(outcome) && observer !== Observer.maker) {
    postFailure(outcome, observer === Observer.nobody);
  }
  const cells: number[] = [];
  for (let cell = taken[0]; cell !== 0; cell = words[cell + DEPENDENT.next]) cells.push(cell);
  for (const cell of cells.reverse()) react(cell, future, worklist);
  taken.forEach(release);
  setEvent(future + FUTURE.settled);
  return true;
}

function drain(worklist: Worklist): void {
  for (let next = worklist.pop(); next; next = worklist.pop()) {
    settleOne(...next, worklist);
    next.forEach(release);
  }
}

/** Settles a future with a new outcome, whose reference it takes over. False if it was too late. */
export function settleFuture(future: number, outcome: number): boolean {
  const worklist: Worklist = [];
  const wasFirst = settleOne(future, outcome, worklist, true);
  release(outcome);
  drain(worklist);
  return wasFirst;
}

/** Has `target` react to the outcome of `source`, now if it has one. */
export function addDependent(source: number, target: number, reaction: number, index = 0): void {
  // Not only when the source ends, so that a gathering made meanwhile finds the token.
  if (reaction === Reaction.startOnValue) inheritToken(target, source);
  const cell = allocate(DEPENDENT);
  words[cell + DEPENDENT.target] = retain(target);
  words[cell + DEPENDENT.reaction] = reaction;
  words[cell + DEPENDENT.index] = index;
  const isListed = withSpinLock(source + FUTURE.lock, () => {
    if (words[source + FUTURE.outcome] !== 0) return false;
    words[cell + DEPENDENT.next] = Atomics.exchange(words, source + FUTURE.dependents, cell);
    return true;
  });
  if (isListed) return;
  const worklist: Worklist = [];
  react(cell, source, worklist);
  release(cell);
  drain(worklist);
}
