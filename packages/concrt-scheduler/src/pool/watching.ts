/** Spinning on words. V8 soon optimises whatever spins, with all that it calls, so these call nothing. */
import { words } from '../memory/arena';

/** Some microseconds. */
const LOOKS = 256;

/** Whether either word comes to differ from what was seen of it, within a moment. */
export function changesSoon(at: number, seen: number, otherAt = at, otherSeen = seen): boolean {
  for (let looks = LOOKS; looks > 0; looks--) {
    if (Atomics.load(words, at) !== seen || words[otherAt] !== otherSeen) return true;
  }
  return false;
}

export function reachesZeroSoon(at: number): boolean {
  for (let looks = LOOKS; looks > 0; looks--) if (Atomics.load(words, at) === 0) return true;
  return false;
}
