/**
 * The shared half of a cancellation token, and what it lists: callbacks, the tokens that are linked
 * to it, and the spawned jobs under it.
 *
 * A canceler sets `isCanceled` and then takes the lists, under `lock`. Whoever adds to them looks at
 * `isCanceled` afterwards, or under the lock. So one of the two acts on each entry.
 */
import { sweepInterval } from '../base/sweeping';
import { words } from '../memory/arena';
import { defineRecord, link, spinLock, word } from '../memory/fields';
import { ARENA } from '../memory/layout';
import { allocate, referenceCount, release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';
import { JOB } from './job-record';

export const TOKEN = defineRecord({
  /** The newest. */
  registrations: link('under its lock'),
  isCanceled: word('anyone, once'),
  lock: spinLock(),
  /** 1 while the manager may have a timer for it. */
  hasTimer: word('anyone'),
  /** How many more tokens may be linked to it before the unwanted ones are dropped. */
  untilSweep: word('under its lock'),
  /** The list holds each job, until that ends. */
  firstJob: word('under its lock'),
});

/** One thread's interest in a token, or a linked token's. */
export const REGISTRATION = defineRecord(
  {
    next: link("under its token's lock"),
    /** The node that its maker listens on, or 0 for a linked token. */
    node: link('its maker'),
    /** A copy of the callback, or 0 if it must run on its maker's thread; or a `FOLLOWER`. */
    payload: link('its maker'),
    /** The link that names it, or 0 if it is not listed. */
    listedAt: word("under its token's lock"),
    serial: word('its maker'),
    /** 0 until it has been run or dropped. */
    state: word('whoever claims it, from 0'),
  },
  { spareWords: 5 },
);

/** Holds a linked token once for all that it follows, so that its count shows any other holder. */
const FOLLOWER = defineRecord({ token: link('its maker') });
/** A sweep keeps a chain of linked tokens that is longer. */
const MAX_SWEEP_DEPTH = 64;

const withToken = <Result>(token: number, action: () => Result): Result =>
  withSpinLock(token + TOKEN.lock, action);

/** The linked token that a registration stands for, or 0. */
export function followerIn(registration: number): number {
  if (words[registration + REGISTRATION.node] !== 0) return 0;
  return words[words[registration + REGISTRATION.payload] + FOLLOWER.token];
}

export function isTokenCanceled(token: number): boolean {
  return Atomics.load(words, token + TOKEN.isCanceled) === 1;
}

/** Says whether this call was the first. */
export function markTokenCanceled(token: number): boolean {
  return Atomics.exchange(words, token + TOKEN.isCanceled, 1) === 0;
}

/** The caller then holds the registration. Needs its token's lock. */
function unlink(registration: number): number {
  const link = words[registration + REGISTRATION.listedAt];
  const next = Atomics.exchange(words, registration + REGISTRATION.next, 0);
  words[link] = next;
  if (next !== 0) words[next + REGISTRATION.listedAt] = link;
  words[registration + REGISTRATION.listedAt] = 0;
  return registration;
}

/** Drops the linked tokens that nobody holds or listens to, and counts what is left. Needs the lock. */
function sweep(token: number, depth: number): number {
  const isUnwanted = (follower: number) =>
    isTokenCanceled(follower) ||
    (referenceCount(follower) === 1 &&
      depth < MAX_SWEEP_DEPTH &&
      withToken(follower, () => sweep(follower, depth + 1)) === 0);
  let kept = 0;
  for (let each = words[token + TOKEN.registrations], next; each !== 0; each = next) {
    next = words[each + REGISTRATION.next];
    if (followerIn(each) !== 0 && isUnwanted(followerIn(each))) release(unlink(each));
    else kept++;
  }
  return kept;
}

export function listRegistration(token: number, registration: number): void {
  words[registration + REGISTRATION.serial] = Atomics.add(words, ARENA.lastRegistration, 1);
  withToken(token, () => {
    if (followerIn(registration) !== 0 && --words[token + TOKEN.untilSweep] < 0)
      words[token + TOKEN.untilSweep] = sweepInterval(sweep(token, 0));
    const next = Atomics.exchange(words, token + TOKEN.registrations, retain(registration));
    words[registration + REGISTRATION.next] = next;
    words[registration + REGISTRATION.listedAt] = token + TOKEN.registrations;
    if (next !== 0) words[next + REGISTRATION.listedAt] = registration + REGISTRATION.next;
  });
}

export function unlistRegistration(token: number, registration: number): void {
  release(
    withToken(token, () => words[registration + REGISTRATION.listedAt] && unlink(registration)),
  );
}

/** Empties the list. The caller holds each registration. */
export function takeRegistrations(token: number): number[] {
  return withToken(token, () => {
    const taken: number[] = [];
    while (words[token + TOKEN.registrations] !== 0)
      taken.push(unlink(words[token + TOKEN.registrations]));
    return taken;
  });
}

/** Has a new token canceled when any of the inputs is. */
export function followTokens(token: number, inputs: readonly number[]): void {
  const follower = allocate(FOLLOWER);
  words[follower + FOLLOWER.token] = retain(token);
  try {
    for (const input of inputs) {
      const registration = allocate(REGISTRATION);
      words[registration + REGISTRATION.payload] = retain(follower);
      listRegistration(input, registration);
      release(registration);
      if (isTokenCanceled(input)) markTokenCanceled(token);
    }
  } finally {
    release(follower);
  }
}

/** Calls `enqueue` and lists the job as one step, unless the token has been canceled. */
export function listJob(token: number, job: number, enqueue: () => void): boolean {
  return withToken(token, () => {
    if (isTokenCanceled(token)) return false;
    enqueue();
    const next = (words[job + JOB.nextOfToken] = words[token + TOKEN.firstJob]);
    words[token + TOKEN.firstJob] = retain(job);
    words[job + JOB.listedAt] = token + TOKEN.firstJob;
    if (next !== 0) words[next + JOB.listedAt] = job + JOB.nextOfToken;
    return true;
  });
}

function unlinkJob(job: number): number {
  const [link, next] = [words[job + JOB.listedAt], words[job + JOB.nextOfToken]];
  words[link] = next;
  if (next !== 0) words[next + JOB.listedAt] = link;
  words[job + JOB.listedAt] = 0;
  return job;
}

export function unlistJob(token: number, job: number): void {
  release(withToken(token, () => words[job + JOB.listedAt] && unlinkJob(job)));
}

/** Empties the list. The caller holds each job; the oldest comes first. */
export function takeJobs(token: number): number[] {
  return withToken(token, () => {
    const taken: number[] = [];
    while (words[token + TOKEN.firstJob] !== 0)
      taken.push(unlinkJob(words[token + TOKEN.firstJob]));
    return taken.reverse();
  });
}
