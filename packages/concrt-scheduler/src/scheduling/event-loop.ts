/** Offers the root thread's private tasks when it returns to its event loop without waiting. */
import { now, setImmediate, setTimeout } from '../platform/host';
import { concurrency } from './settings';
import { hasPrivateWork, shareWhileIdle } from './sharing';

const SLICE_MS = 2;
const FULL_DEQUE_RETRY_MS = 10;

let isScheduled = false;

function shareSlice(): void {
  const deadline = now() + SLICE_MS;
  let isMoving = true;
  while (isMoving && now() < deadline) isMoving = shareWhileIdle();
  isScheduled = hasPrivateWork();
  if (!isScheduled) return;
  if (isMoving) setImmediate(shareSlice);
  else setTimeout(shareSlice, FULL_DEQUE_RETRY_MS).unref();
}

export function shareOnNextTurn(): void {
  if (isScheduled || concurrency() === 1) return;
  isScheduled = true;
  setImmediate(shareSlice);
}
