/**
 * A future is a result that arrives once, and the other futures that depend on it.
 *
 * Settling sets `OUTCOME` and takes the list of dependents, under `LOCK`; adding a dependent looks
 * at `OUTCOME` under the same lock. So each dependent is told exactly once. Telling runs no user
 * code and no codec, so the manager can do it for a task whose worker was lost.
 */
import { words } from '../memory/arena';
import { ROOT_CONTEXT } from '../memory/layout';
import { allocate, release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { EVENT_WORDS, setEvent } from './event-record';
import { Mail, postStray } from './inbox';
import { SCOPE } from './job-record';
import { FUTURE, TOKEN as SCOPE_TOKEN } from './scope-record';
import { submitJob } from './submission';
import { isTokenCanceled } from './token-record';

/** Links. */
export const OUTCOME = 0;
const DEPENDENTS = 1;
/** Its maker writes it, or else whoever starts or settles it passes one on. */
export const TOKEN = 2;
/** Its job, until that has ended. Under `LOCK`. */
export const JOB = 3;
/** Its maker writes it. */
export const SCHEDULER = 4;
/** While gathering: a link to each input's outcome, or else the first failure. */
export const GATHERED = 5;
/** The first success whose token had fired, which wins only if no other does, and that token. */
const RUNNER_UP = 6;
const RUNNER_UP_TOKEN = 7;
const LINKS = 8;
export const LOCK = 8;
/** Inputs that it has, and that have yet to report. Each input's settler subtracts. */
export const INPUTS = 9;
export const REMAINING = 10;
export const SETTLED = 11;

/** An outcome is an immutable record, which several futures may share. */
export const CONTENT = 0;
export const KIND = 1;
/** How many parts, which index, or which `Loss`. */
export const DETAIL = 2;
/** Set by whoever rethrows a failure. */
export const IS_OBSERVED = 3;

/** `CONTENT` is a blob or 0, a record of links to outcomes, or one outcome. */
export const Outcome = { value: 0, list: 1, indexed: 2, canceled: 3, thrown: 4, lost: 5 } as const;

/** What a dependent does with an outcome. */
export const Reaction = {
  startOnValue: 0,
  start: 1,
  copy: 2,
  copyUnlessCanceled: 3,
  all: 4,
  any: 5,
} as const;

const TARGET = 0;
const NEXT = 1;
const REACTION = 2;
const INDEX = 3;

export const isSuccess = (outcome: number): boolean => words[outcome + KIND] < Outcome.canceled;

/** Takes over the caller's reference to `content`. The caller holds the outcome. */
export function makeOutcome(kind: number, content = 0, detail = 0): number {
  const outcome = allocate(IS_OBSERVED + 1, 1);
  words[outcome + CONTENT] = content;
  words[outcome + KIND] = kind;
  words[outcome + DETAIL] = detail;
  return outcome;
}

export function makeFutureRecord(token: number): number {
  const future = allocate(SETTLED + EVENT_WORDS, LINKS);
  words[future + TOKEN] = retain(token);
  return future;
}

/** Futures to settle, each with its outcome. The list holds both. Chains can be long. */
type Worklist = (readonly [future: number, outcome: number])[];

/** Sets a link from 0, or else lets go of the caller's reference to the record. */
function linkFirst(link: number, record: number): void {
  if (Atomics.compareExchange(words, link, 0, record) !== 0) release(record);
}

function inheritToken(target: number, source: number): void {
  linkFirst(target + TOKEN, retain(words[source + TOKEN]));
}

function hasFiredToken(future: number): boolean {
  return words[future + TOKEN] !== 0 && isTokenCanceled(words[future + TOKEN]);
}

export function startFuture(future: number): void {
  const job = retain(words[future + JOB]);
  words[words[job + SCOPE] + SCOPE_TOKEN] = retain(words[future + TOKEN]);
  words[words[job + SCOPE] + FUTURE] = retain(future);
  submitJob(job, words[future + SCHEDULER], 0);
  release(job);
}

/** The target's outcome, which the caller then holds, or 0 if this input does not decide it. */
function gatherAll(target: number, index: number, outcome: number): number {
  if (!isSuccess(outcome)) return retain(outcome);
  words[words[target + GATHERED] + index] = retain(outcome);
  if (Atomics.sub(words, target + REMAINING, 1) > 1) return 0;
  if (hasFiredToken(target)) return makeOutcome(Outcome.canceled);
  return makeOutcome(Outcome.list, retain(words[target + GATHERED]), words[target + INPUTS]);
}

/** As `gatherAll`. A winner clears `INPUTS` and does not report, so no loser can be the last. */
function gatherAny(target: number, index: number, source: number): number {
  const outcome = words[source + OUTCOME];
  if (!isSuccess(outcome)) {
    if (words[outcome + KIND] !== Outcome.canceled) linkFirst(target + GATHERED, retain(outcome));
  } else if (words[target + TOKEN] === 0 && hasFiredToken(source)) {
    linkFirst(target + RUNNER_UP, makeOutcome(Outcome.indexed, retain(outcome), index));
    linkFirst(target + RUNNER_UP_TOKEN, retain(words[source + TOKEN]));
  } else {
    if (Atomics.exchange(words, target + INPUTS, 0) === 0) return 0;
    if (hasFiredToken(target)) return makeOutcome(Outcome.canceled);
    inheritToken(target, source);
    return makeOutcome(Outcome.indexed, retain(outcome), index);
  }
  if (Atomics.sub(words, target + REMAINING, 1) > 1) return 0;
  linkFirst(target + TOKEN, retain(words[target + RUNNER_UP_TOKEN]));
  return retain(words[target + RUNNER_UP] || words[target + GATHERED] || outcome);
}

function react(cell: number, source: number, worklist: Worklist): void {
  const [target, reaction] = [words[cell + TARGET], words[cell + REACTION]];
  const outcome = words[source + OUTCOME];
  if (reaction === Reaction.startOnValue) inheritToken(target, source);
  if (reaction === Reaction.start || (reaction === Reaction.startOnValue && isSuccess(outcome))) {
    return startFuture(target);
  }
  const isCanceled =
    reaction === Reaction.copyUnlessCanceled && isSuccess(outcome) && hasFiredToken(target);
  let decided: number;
  if (reaction === Reaction.all) decided = gatherAll(target, words[cell + INDEX], outcome);
  else if (reaction === Reaction.any) decided = gatherAny(target, words[cell + INDEX], source);
  else decided = isCanceled ? makeOutcome(Outcome.canceled) : retain(outcome);
  if (decided !== 0) worklist.push([retain(target), decided]);
}

function settleOne(future: number, outcome: number, worklist: Worklist): boolean {
  const taken = withSpinLock(future + LOCK, () => {
    if (Atomics.compareExchange(words, future + OUTCOME, 0, outcome) !== 0) return undefined;
    retain(outcome);
    return [DEPENDENTS, JOB].map((link) => Atomics.exchange(words, future + link, 0));
  });
  if (taken === undefined) return false;
  const cells: number[] = [];
  for (let cell = taken[0]; cell !== 0; cell = words[cell + NEXT]) cells.push(cell);
  for (const cell of cells.reverse()) react(cell, future, worklist);
  taken.forEach(release);
  setEvent(future + SETTLED);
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
  const wasFirst = settleOne(future, outcome, worklist);
  if (wasFirst && words[outcome + KIND] > Outcome.canceled)
    postStray(Mail.failure, outcome, ROOT_CONTEXT);
  release(outcome);
  drain(worklist);
  return wasFirst;
}

/** Has `target` react to the outcome of `source`, now if it has one. */
export function addDependent(source: number, target: number, reaction: number, index = 0): void {
  // Not only when the source ends, so that a gathering made meanwhile finds the token.
  if (reaction === Reaction.startOnValue) inheritToken(target, source);
  const cell = allocate(INDEX + 1, 2);
  words[cell + TARGET] = retain(target);
  words[cell + REACTION] = reaction;
  words[cell + INDEX] = index;
  const isListed = withSpinLock(source + LOCK, () => {
    if (words[source + OUTCOME] !== 0) return false;
    words[cell + NEXT] = Atomics.exchange(words, source + DEPENDENTS, cell);
    return true;
  });
  if (isListed) return;
  const worklist: Worklist = [];
  react(cell, source, worklist);
  release(cell);
  drain(worklist);
}
