import { clearTimeout, now, setTimeout, uptimeMs } from './host';
import { clockOrigin } from './threads';

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Like `setTimeout`, but never early and for any delay. Returns a function that stops it. */
export function startTimer(delayMs: number, fire: () => void): () => void {
  if (delayMs === Infinity) return () => {};
  const deadline = now() + delayMs;
  const arm = () => setTimeout(check, Math.max(1, Math.min(deadline - now(), LONGEST_TIMEOUT_MS)));
  const check = (): void => {
    if (now() >= deadline) fire();
    else timer = arm();
  };
  let timer = arm();
  return () => clearTimeout(timer);
}

/** Milliseconds on a clock that all threads agree on: `hrtime`, but out of reach of fake timers. */
export function sharedClock(): number {
  return clockOrigin + uptimeMs();
}
