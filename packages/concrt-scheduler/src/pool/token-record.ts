/**
 * The shared half of a cancellation token.
 *
 * A linked token holds the tokens that it follows and asks them, so they need not know of it and
 * it is freed like any other. For the same reason a callback is listed on each of them.
 */
import { words } from '../memory/arena';
import { allocate, release, retain } from '../memory/records';
import { withSpinLock } from '../memory/spin-lock';

/** Link to a record of links to every token that it follows. Its maker writes it, and the count. */
const FOLLOWED = 0;
/** Link to the newest cell of the list of registrations. Under `LOCK`. */
const REGISTRATIONS = 1;
const FOLLOWED_COUNT = 2;
/** Set once, by anyone. */
const IS_CANCELED = 3;
const LOCK = 4;
/** 1 while the manager may have a timer for it. Anyone writes it. */
export const HAS_TIMER = 5;
/** How many more registrations may be listed before the spent ones are dropped. Under `LOCK`. */
const UNTIL_PRUNING = 6;
const MIN_PRUNING_INTERVAL = 64;

/** In a registration, after its two links: 0 until it has been run or dropped. */
export const REGISTRATION_STATE = 2;

const CELL_ITEM = 0;
const CELL_NEXT = 1;

/** A token, and all that can cancel it. */
export function lineageOf(token: number): number[] {
  const followed = words[token + FOLLOWED];
  return [token, ...words.subarray(followed, followed + words[token + FOLLOWED_COUNT])];
}

export function makeTokenRecord(inputs: readonly number[]): number {
  const token = allocate(UNTIL_PRUNING + 1, 2);
  const followed = [...new Set(inputs.flatMap(lineageOf))];
  if (followed.length > 0) {
    words[token + FOLLOWED] = allocate(followed.length, followed.length);
    words[token + FOLLOWED_COUNT] = followed.length;
    words.set(followed.map(retain), words[token + FOLLOWED]);
  }
  return token;
}

export function isTokenCanceled(token: number): boolean {
  if (Atomics.load(words, token + IS_CANCELED) === 1) return true;
  for (let index = words[token + FOLLOWED_COUNT] - 1; index >= 0; index--) {
    if (Atomics.load(words, words[words[token + FOLLOWED] + index] + IS_CANCELED) === 1)
      return true;
  }
  return false;
}

/** Says whether this call was the first. */
export function markTokenCanceled(token: number): boolean {
  return Atomics.exchange(words, token + IS_CANCELED, 1) === 0;
}

/** Drops up to `limit` registrations, and returns how many it passed over. Needs the token's lock. */
function unlistWhere(
  token: number,
  test: (registration: number) => boolean,
  limit: number,
): number {
  let kept = 0;
  for (let link = token + REGISTRATIONS; words[link] !== 0 && limit > 0;) {
    const cell = words[link];
    if (test(words[cell + CELL_ITEM])) {
      words[link] = Atomics.exchange(words, cell + CELL_NEXT, 0);
      release(cell);
      limit--;
    } else {
      link = cell + CELL_NEXT;
      kept++;
    }
  }
  return kept;
}

const isSpent = (registration: number): boolean => words[registration + REGISTRATION_STATE] !== 0;

export function listRegistration(token: number, registration: number): void {
  const cell = allocate(2, 2);
  words[cell + CELL_ITEM] = retain(registration);
  withSpinLock(token + LOCK, () => {
    // A linked token's callback that one input set off is still listed on the others.
    if (--words[token + UNTIL_PRUNING] < 0) {
      words[token + UNTIL_PRUNING] = MIN_PRUNING_INTERVAL + unlistWhere(token, isSpent, Infinity);
    }
    words[cell + CELL_NEXT] = words[token + REGISTRATIONS];
    words[token + REGISTRATIONS] = cell;
  });
}

export function unlistRegistration(token: number, registration: number): void {
  withSpinLock(token + LOCK, () => unlistWhere(token, (each) => each === registration, 1));
}

/** Empties the list. The caller holds each registration; the oldest comes first. */
export function takeRegistrations(token: number): number[] {
  const newest = withSpinLock(token + LOCK, () =>
    Atomics.exchange(words, token + REGISTRATIONS, 0),
  );
  const registrations: number[] = [];
  for (let cell = newest; cell !== 0; cell = words[cell + CELL_NEXT]) {
    registrations.push(retain(words[cell + CELL_ITEM]));
  }
  release(newest);
  return registrations.reverse();
}
