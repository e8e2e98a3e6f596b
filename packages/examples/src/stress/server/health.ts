/** Whether a long run kept its memory level and its event loop free. */
import { median } from 'simple-statistics';
import type { Sample } from './monitor';

export const MB = 2 ** 20;
/** A shorter run is held only to its answers. */
export const LONG_RUN_SECONDS = 600;
/** Level is a median that has grown by no more than this share of itself, plus these bytes. */
export const ALLOWANCE = { share: 0.1, bytes: 4 * MB } as const;

const WARM_UP_SECONDS = 300;
const LONGEST_WINDOW_SECONDS = 300;
const DELAY_LIMIT_MS = 20;

export const GAUGES = ['rss', 'heap', 'store'] as const;

type Window = readonly [from: number, to: number];

export interface Level {
  readonly gauge: (typeof GAUGES)[number];
  readonly early: number;
  readonly late: number;
  readonly isLevel: boolean;
}

/** The window just after the warm-up, and the last. A short run warms up for half its time. */
export function windowsOf(seconds: number): readonly [early: Window, late: Window] {
  const warmUp = Math.min(WARM_UP_SECONDS, seconds / 2);
  const length = Math.min(LONGEST_WINDOW_SECONDS, (seconds - warmUp) / 2);
  return [
    [warmUp, warmUp + length],
    [seconds - length, seconds],
  ];
}

/** Compares medians, since collections make a sawtooth. A window with no samples is not level. */
export function levelsOf(samples: readonly Sample[], seconds: number): Level[] {
  return GAUGES.map((gauge) => {
    const [early, late] = windowsOf(seconds).map(([from, to]) => {
      const inside = samples.filter((sample) => sample.seconds >= from && sample.seconds <= to);
      return inside.length > 0 ? median(inside.map((sample) => sample[gauge])) : NaN;
    });
    return { gauge, early, late, isLevel: late <= early * (1 + ALLOWANCE.share) + ALLOWANCE.bytes };
  });
}

export function healthFaults(
  samples: readonly Sample[],
  seconds: number,
  delayP99: number,
): string[] {
  if (seconds < LONG_RUN_SECONDS) return [];
  const faults = levelsOf(samples, seconds)
    .filter(({ isLevel }) => !isLevel)
    .map(({ gauge }) => `The ${gauge} is not level.`);
  if (delayP99 >= DELAY_LIMIT_MS)
    faults.push(`The event loop's p99 delay is not under ${DELAY_LIMIT_MS} ms.`);
  return faults;
}
