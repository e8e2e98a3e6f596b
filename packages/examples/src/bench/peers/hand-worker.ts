/**
 * Workers written by hand for one loop. They get their data once, and are then started and joined
 * through shared memory alone. The caller takes part, and each side spins before it sleeps.
 */
import { Worker, isMainThread, workerData } from 'node:worker_threads';
import { drain, type Share } from './pool-task';

/** The main thread adds to `ROUND`; the workers add to `FINISHED` and `TOTAL`. */
const ROUND = 0;
const FINISHED = 1;
const TOTAL = 2;

const SPIN_MS = 0.25;

interface Setup {
  readonly share: Share;
  readonly control: Int32Array;
}

function waitWhile(control: Int32Array, word: number, value: number): void {
  const end = performance.now() + SPIN_MS;
  while (Atomics.load(control, word) === value) {
    if (performance.now() > end) Atomics.wait(control, word, value);
  }
}

/** Starts the workers, and returns a function that runs the loop once. */
export function handWorkers(share: Share): () => number {
  const control = new Int32Array(new SharedArrayBuffer(12));
  const setup: Setup = { share, control };
  const workers = share.threads - 1;
  for (let made = 0; made < workers; made++) new Worker(__filename, { workerData: setup }).unref();
  return () => {
    share.cursor[0] = control[FINISHED] = control[TOTAL] = 0;
    Atomics.add(control, ROUND, 1);
    Atomics.notify(control, ROUND);
    const own = drain(share);
    for (let seen; (seen = Atomics.load(control, FINISHED)) < workers;) {
      waitWhile(control, FINISHED, seen);
    }
    return own + control[TOTAL];
  };
}

if (!isMainThread && require.main === module) {
  const { share, control } = workerData as Setup;
  for (let round = 0; ; round++) {
    waitWhile(control, ROUND, round);
    Atomics.add(control, TOTAL, drain(share));
    Atomics.add(control, FINISHED, 1);
    Atomics.notify(control, FINISHED);
  }
}
