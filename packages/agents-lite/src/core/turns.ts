/**
 * Work that any thread may ask for, and that one does at a time, with no thread waiting.
 *
 * A word counts the requests. Whoever raises it from 0 does the work, again and again until it can
 * take the count back to 0. So the work always runs at least once after each request.
 */
import { words } from '@concrt/scheduler/internal';

/** Past this depth, a chain of blocks is followed by a loop and not by recursion. */
const MAX_DEPTH = 100;

let depth = 0;
const deferred: (() => void)[] = [];

function serve(turn: number, work: () => void): void {
  depth++;
  try {
    for (let seen = 1; seen !== 0;) {
      work();
      const found = Atomics.compareExchange(words, turn, seen, 0);
      seen = found === seen ? 0 : found;
    }
  } catch (error) {
    Atomics.store(words, turn, 0);
    throw error;
  } finally {
    depth--;
  }
}

export function requestTurn(turn: number, work: () => void): void {
  if (Atomics.add(words, turn, 1) !== 0) return;
  if (depth >= MAX_DEPTH) return void deferred.push(() => serve(turn, work));
  try {
    serve(turn, work);
  } finally {
    while (depth === 0 && deferred.length > 0) deferred.shift()!();
  }
}
