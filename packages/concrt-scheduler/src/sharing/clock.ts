import { now } from '../platform/host';

let timeSpentSharing = 0;

/** Milliseconds on a clock that stops while this thread shares, so that it times the work alone. */
export function workClock(): number {
  return now() - timeSpentSharing;
}

export function discountSharing(duration: number): void {
  timeSpentSharing += duration;
}
