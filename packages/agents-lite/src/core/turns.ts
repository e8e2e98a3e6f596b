/**
 * Work that any thread may ask for, and that one does at a time, with no thread waiting.
 *
 * A word counts the requests. Whoever raises it from 0 does the work, again and again until it can
 * take the count back to 0. So the work always runs at least once after each request.
 */
import type { field } from '@concrt/scheduler/internal';

/** Past this depth, a chain of blocks is followed by a loop and not by recursion. */
const MAX_DEPTH = 100;

let depth = 0;
const deferred: (() => void)[] = [];

function serve(turn: field.Word, block: number, work: () => void): void {
  depth++;
  try {
    for (let seen = 1; seen !== 0;) {
      work();
      const found = turn.compareExchange(block, seen, 0);
      seen = found === seen ? 0 : found;
    }
  } catch (error) {
    turn.store(block, 0);
    throw error;
  } finally {
    depth--;
  }
}

export function requestTurn(turn: field.Word, block: number, work: () => void): void {
  if (turn.add(block, 1) !== 0) return;
  if (depth >= MAX_DEPTH) return void deferred.push(() => serve(turn, block, work));
  try {
    serve(turn, block, work);
  } finally {
    while (depth === 0 && deferred.length > 0) deferred.shift()!();
  }
}
