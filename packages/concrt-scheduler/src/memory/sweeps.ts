/** When to look for garbage that no count shows: cycles, and buffers that only the manager keeps. */
import { setBackgroundTimeout } from '../platform/event-loop-timers';
import { clearTimeout, now, type Timeout } from '../platform/host';
import { collectCycles } from './cycles';
import { hasManager, tellManager } from './manager-link';
import { sharedBytes } from './pages';

const LEAST_GROWTH = 16 * 2 ** 20;
const LEAST_PAUSE_MS = 1000;
/** Without growth, a scan may take a hundredth of the time. */
const PAUSE_PER_SCAN = 100;
const SLICE_MS = 2;

let isScanning = false;
let bytesAfterScan = 0;
let nextScanAt = 0;
let lateScan: Timeout | undefined;

/** Has a thread with an event loop scan for cycles: now if memory has doubled, and else in a while. */
export function sweepCycles(afterwards?: () => void): void {
  if (isScanning) return;
  bytesAfterScan = Math.min(bytesAfterScan, sharedBytes());
  const hasGrown = sharedBytes() >= bytesAfterScan + Math.max(bytesAfterScan, LEAST_GROWTH);
  if (hasGrown) return scan(afterwards);
  if (lateScan) return;
  lateScan = setBackgroundTimeout(
    () => scan(afterwards),
    Math.max(LEAST_PAUSE_MS, nextScanAt - now()),
  );
}

function scan(afterwards?: () => void): void {
  clearTimeout(lateScan);
  [isScanning, lateScan] = [true, undefined];
  const steps = collectCycles();
  let spent = 0;
  function step(): void {
    const started = now();
    let isDone = false;
    while (!isDone && now() < started + SLICE_MS) isDone = steps.next().done === true;
    spent += now() - started;
    if (!isDone) return void setBackgroundTimeout(step, 1);
    afterwards?.();
    [isScanning, bytesAfterScan, nextScanAt] = [
      false,
      sharedBytes(),
      now() + spent * PAUSE_PER_SCAN,
    ];
  }
  setBackgroundTimeout(step, 1);
}

/** Call after letting go of handles. */
export function requestSweep(): void {
  if (hasManager()) tellManager({ kind: 'sweep' });
  else sweepCycles();
}
