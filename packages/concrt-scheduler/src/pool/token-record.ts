/**
 * The shared half of a cancellation token.
 *
 * A linked token holds the tokens that it follows and asks them, so they need not know of it and
 * it is freed like any other. For the same reason a callback is listed on each of them.
 */
import { sweepInterval } from '../base/sweeping';
import { words } from '../memory/arena';
import { CELL } from '../memory/cell';
import { defineRecord, link, spinLock, word } from '../memory/fields';
import { allocate, allocateLinks, release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';

export const TOKEN = defineRecord({
  /** Links to every token that it follows. */
  followed: link('its maker'),
  /** A list of cells, newest first. */
  registrations: link('under its lock'),
  followedCount: word('its maker'),
  isCanceled: word('anyone, once'),
  lock: spinLock(),
  /** 1 while the manager may have a timer for it. */
  hasTimer: word('anyone'),
  /** How many more registrations may be listed before the spent ones are dropped. */
  untilSweep: word('under its lock'),
});

/** One thread's interest in a token. */
export const REGISTRATION = defineRecord(
  {
    /** The node that its maker listens on. */
    node: link('its maker'),
    /** A copy of the callback, or 0 if it must run on its maker's thread. */
    payload: link('its maker'),
    /** 0 until it has been run or dropped. */
    state: word('whoever claims it, from 0'),
  },
  { spareWords: 4 },
);

/** A token, and all that can cancel it. */
export function lineageOf(token: number): number[] {
  const followed = words[token + TOKEN.followed];
  return [token, ...words.subarray(followed, followed + words[token + TOKEN.followedCount])];
}

export function makeTokenRecord(inputs: readonly number[]): number {
  const token = allocate(TOKEN);
  const followed = [...new Set(inputs.flatMap(lineageOf))];
  if (followed.length > 0) {
    words[token + TOKEN.followed] = allocateLinks(followed);
    words[token + TOKEN.followedCount] = followed.length;
  }
  return token;
}

export function isTokenCanceled(token: number): boolean {
  if (Atomics.load(words, token + TOKEN.isCanceled) === 1) return true;
  for (let index = words[token + TOKEN.followedCount] - 1; index >= 0; index--) {
    if (Atomics.load(words, words[words[token + TOKEN.followed] + index] + TOKEN.isCanceled) === 1)
      return true;
  }
  return false;
}

/** Says whether this call was the first. */
export function markTokenCanceled(token: number): boolean {
  return Atomics.exchange(words, token + TOKEN.isCanceled, 1) === 0;
}

/** Drops up to `limit` registrations, and returns how many it passed over. Needs the token's lock. */
function unlistWhere(
  token: number,
  test: (registration: number) => boolean,
  limit: number,
): number {
  let kept = 0;
  for (let link = token + TOKEN.registrations; words[link] !== 0 && limit > 0;) {
    const cell = words[link];
    if (test(words[cell + CELL.item])) {
      words[link] = Atomics.exchange(words, cell + CELL.next, 0);
      release(cell);
      limit--;
    } else {
      link = cell + CELL.next;
      kept++;
    }
  }
  return kept;
}

const isSpent = (registration: number): boolean => words[registration + REGISTRATION.state] !== 0;

export function listRegistration(token: number, registration: number): void {
  const cell = allocate(CELL);
  words[cell + CELL.item] = retain(registration);
  withSpinLock(token + TOKEN.lock, () => {
    // A linked token's callback that one input set off is still listed on the others.
    if (--words[token + TOKEN.untilSweep] < 0) {
      words[token + TOKEN.untilSweep] = sweepInterval(unlistWhere(token, isSpent, Infinity));
    }
    words[cell + CELL.next] = words[token + TOKEN.registrations];
    words[token + TOKEN.registrations] = cell;
  });
}

export function unlistRegistration(token: number, registration: number): void {
  withSpinLock(token + TOKEN.lock, () => unlistWhere(token, (each) => each === registration, 1));
}

/** Empties the list. The caller holds each registration; the oldest comes first. */
export function takeRegistrations(token: number): number[] {
  const newest = withSpinLock(token + TOKEN.lock, () =>
    Atomics.exchange(words, token + TOKEN.registrations, 0),
  );
  const registrations: number[] = [];
  for (let cell = newest; cell !== 0; cell = words[cell + CELL.next]) {
    registrations.push(retain(words[cell + CELL.item]));
  }
  release(newest);
  return registrations.reverse();
}
