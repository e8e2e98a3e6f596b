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

const CELL_ITEM = 0;
const CELL_NEXT = 1;

/** A token, and all that can cancel it. */
export function lineageOf(token: number): number[] {
  const followed = words[token + FOLLOWED];
  return [token, ...words.subarray(followed, followed + words[token + FOLLOWED_COUNT])];
}

export function makeTokenRecord(inputs: readonly number[]): number {
  const token = allocate(HAS_TIMER + 1, 2);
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

export function listRegistration(token: number, registration: number): void {
  const cell = allocate(2, 2);
  words[cell + CELL_ITEM] = retain(registration);
  withSpinLock(token + LOCK, () => {
    words[cell + CELL_NEXT] = words[token + REGISTRATIONS];
    words[token + REGISTRATIONS] = cell;
  });
}

export function unlistRegistration(token: number, registration: number): void {
  withSpinLock(token + LOCK, () => {
    let link = token + REGISTRATIONS;
    while (words[link] !== 0 && words[words[link] + CELL_ITEM] !== registration) {
      link = words[link] + CELL_NEXT;
    }
    const cell = words[link];
    if (cell === 0) return;
    words[link] = Atomics.exchange(words, cell + CELL_NEXT, 0);
    release(cell);
  });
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
