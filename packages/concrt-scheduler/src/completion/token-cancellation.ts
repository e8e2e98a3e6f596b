/** What canceling a token does, short of running callbacks. The manager can do all of it. */
import { words } from '../memory/arena';
import { ARENA } from '../memory/layout';
import { tellManager } from '../memory/manager-link';
import { release, retain } from '../memory/records';
import { JOB } from '../pool/job-record';
import { SCOPE } from '../pool/scope-record';
import {
  REGISTRATION,
  TOKEN,
  followerIn,
  markTokenCanceled,
  takeJobs,
  takeRegistrations,
} from '../pool/token-record';
import { announceCancellation } from './cancellation';
import { settle } from './latch';
import { claimQueued } from './submission';

/** A job that is queued ends now, and need not wait for a worker to drop it. */
function cancelJob(job: number): void {
  const scope = words[job + JOB.scope];
  if (claimQueued(job)) {
    Atomics.store(words, scope + SCOPE.canceled, 1);
    settle(scope);
  } else if (words[scope + SCOPE.mortalScope] !== 0) {
    Atomics.add(words, ARENA.managerPending, 1);
    tellManager({ kind: 'kill', job: retain(job) });
  }
  release(job);
}

/** Sets the timer of `cancelAfter`, or with `Infinity` stops it. */
export function setTimer(token: number, delayMs: number): void {
  words[token + TOKEN.hasTimer] = Number(delayMs !== Infinity);
  Atomics.add(words, ARENA.managerTimers, 1);
  tellManager({ kind: 'cancelAfter', token: retain(token), delayMs });
}

/**
 * Cancels a token, the tokens linked to it, and the jobs under them.
 * @returns the registrations of their callbacks, oldest first. The caller holds them.
 */
export function cancelToken(token: number): number[] {
  if (!markTokenCanceled(token)) return [];
  const [tokens, callbacks]: number[][] = [[retain(token)], []];
  for (const each of tokens) {
    for (const registration of takeRegistrations(each)) {
      const follower = followerIn(registration);
      if (follower === 0) callbacks.push(retain(registration));
      else if (markTokenCanceled(follower)) tokens.push(retain(follower));
      release(registration);
    }
  }
  announceCancellation();
  for (const each of tokens) {
    takeJobs(each).forEach(cancelJob);
    if (words[each + TOKEN.hasTimer] === 1) setTimer(each, Infinity);
    release(each);
  }
  const serialOf = (registration: number) => words[registration + REGISTRATION.serial];
  return callbacks.sort((one, other) => (serialOf(one) - serialOf(other)) | 0);
}
