/** Times the serial pipeline against the parallel one, and checks that they agree. */
import { topRows, type Picture } from './picture';
import { blankStages, blendInParallel, blendSerially } from './pipeline';
import type { Stages, ThreadShare } from './pipeline';
import { EXIT_CODES, Refusal } from './refusal';

const WARM_UP_PIXELS = 2_000_000;
const FEWEST_WARM_UPS = 4;
const MOST_WARM_UPS = 8;
const ROUNDS = 3;
/** Above this, one round is long enough to time, and three would keep the user waiting. */
const MOST_PIXELS_TO_REPEAT = 4_000_000;

export interface Comparison {
  blended: Picture;
  rounds: number;
  serialMs: number;
  parallelMs: number;
  /** From the fastest parallel round. */
  shares: ThreadShare[];
}

/** Starts the workers, and has V8 compile the kernels on every thread. */
function warmUp(first: Picture, second: Picture): void {
  const sample = topRows(first, Math.ceil(WARM_UP_PIXELS / first.width));
  const stages = blankStages(sample);
  // One run over a small picture can end before the workers are up, or V8 is done.
  const runs = Math.min(
    MOST_WARM_UPS,
    Math.max(FEWEST_WARM_UPS, Math.ceil(WARM_UP_PIXELS / (sample.width * sample.height))),
  );
  for (let run = 0; run < runs; run++) {
    blendInParallel(sample, second, stages);
    blendSerially(sample, second, stages);
  }
}

function timed<Result>(stages: Stages, run: () => Result): { ms: number; result: Result } {
  // Wiping keeps the last run's pixels from hiding a missed row, and page faults off the clock.
  for (const { pixels } of Object.values(stages)) pixels.fill(0);
  const start = performance.now();
  const result = run();
  return { ms: performance.now() - start, result };
}

export function requireSamePixels(serial: Picture, parallel: Picture): void {
  const bytesOf = ({ pixels }: Picture): Buffer =>
    Buffer.from(pixels.buffer, pixels.byteOffset, pixels.length);
  if (bytesOf(serial).equals(bytesOf(parallel))) return;
  throw new Refusal(
    'The serial and parallel pixels differ. This is a bug in concrt: report it with your pictures.',
    EXIT_CODES.pixelsDiffer,
  );
}

/** @throws Refusal if the two pipelines disagree in any round */
export function compare(first: Picture, second: Picture): Comparison {
  warmUp(first, second);
  const stages = blankStages(first);
  const { blended } = stages;
  const rounds = first.width * first.height > MOST_PIXELS_TO_REPEAT ? 1 : ROUNDS;
  let serialMs = Infinity;
  let fastest = { ms: Infinity, result: [] as ThreadShare[] };
  for (let round = 0; round < rounds; round++) {
    serialMs = Math.min(serialMs, timed(stages, () => blendSerially(first, second, stages)).ms);
    const expected = { ...blended, pixels: blended.pixels.slice() };
    const parallel = timed(stages, () => blendInParallel(first, second, stages));
    requireSamePixels(expected, blended);
    if (parallel.ms < fastest.ms) fastest = parallel;
  }
  return { blended, rounds, serialMs, parallelMs: fastest.ms, shares: fastest.result };
}
