import { interquartileRange, median } from 'simple-statistics';
import type { Timing } from '../row';
import type { Block } from './block';

/** Only the last `counted` blocks are warm. */
export function summarise(blocks: readonly Block[], counted: number, units = 1): Timing {
  const warm = blocks.slice(-counted);
  const times = warm.map(({ milliseconds }) => milliseconds / units);
  const busy = warm.flatMap(({ mainThread }) => mainThread ?? []);
  return {
    median: median(times),
    first: blocks[0].milliseconds / units,
    mainThread: busy.length > 0 ? median(busy) / units : undefined,
    spread: interquartileRange(times) / median(times),
  };
}
