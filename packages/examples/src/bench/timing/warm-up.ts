import { setTimeout } from 'node:timers/promises';
import { createTask, parallelFor, sharedArray } from '@concrt/ppl';

const POOL_START_MS = 400;

/** A real program has run other loops before, which spoils any shared inline cache. */
export async function runOtherBodies(): Promise<void> {
  const out = sharedArray(Float64Array, 200_000);
  const bodies: ((i: number) => void)[] = [
    (i) => (out[i] = i + 1),
    (i) => (out[i] = i * 0.5),
    (i) => (out[i] = Math.sqrt(i)),
    (i) => (out[i] = i % 7),
    (i) => (out[i] = i & 255),
    (i) => (out[i] = Math.sin(i)),
    (i) => (out[i] = -i),
    (i) => (out[i] = Math.log1p(i)),
    (i) => (out[i] = i > 9 ? 1 : 0),
    (i) => (out[i] += 2),
  ];
  for (const body of bodies) parallelFor(0, out.length, body);
  // Loops so light start no thread, and every peer has its threads by now.
  await createTask(() => 0);
  await setTimeout(POOL_START_MS);
}
