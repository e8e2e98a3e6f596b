/** What the measured costs imply for more cores. It ignores memory bandwidth and shared caches. */
import type { HandOver, Result, Row } from '../row';
import { ALONE } from '../variants';
import { digits, duration, speedOf, timeOf } from './figures';

export const CORES = [8, 64];
/** The threads end within about one grain of each other. */
const GRAIN_MS = 0.04;

/**
 * A loop is shared once, and the threads in it double with each join. In a recursion each doubling
 * must share a closure of its own.
 */
function spanOf(
  span: NonNullable<Row['span']>,
  cores: number,
  { sharing, joining }: HandOver,
): number {
  const doublings = Math.log2(cores);
  if (span === 'recursion') return 2 * doublings * (sharing + joining);
  return span * (sharing + doublings * joining + GRAIN_MS);
}

/** The speed on each of `CORES`, of a row that has a span. */
export function estimatedSpeeds({ span }: Row, result: Result, costs: HandOver): number[] {
  const serial = timeOf(result, 'serial')!;
  // The quick form has no run on one thread, so it takes the work to be that of serial code.
  const work = serial / (speedOf(result, ALONE) ?? 1);
  // The scheduler keeps work that would not repay its sharing.
  return CORES.map((cores) => serial / Math.min(work, work / cores + spanOf(span!, cores, costs)));
}

export const describeCosts = ({ sharing, joining }: HandOver): string =>
  `Measured here: ${duration(sharing)} to share a loop, and ${duration(joining)} more for a parked thread to join it.`;

export function estimate(results: ReadonlyMap<Row, Result>, costs: HandOver): string {
  const line = (id: string, cells: string[]) =>
    `  ${id.padEnd(14)}${cells.map((cell) => cell.padStart(9)).join('')}`;
  const lines = [...results]
    .filter(([{ span }]) => span !== undefined)
    .map(([row, result]) => {
      const speeds = estimatedSpeeds(row, result, costs).map((speed) => `${digits(speed)}×`);
      return line(row.id, speeds);
    });
  const headings = CORES.map((cores) => `${cores} cores`);
  return [
    'An ESTIMATE, not a measurement: speed as work / cores + span would have it.',
    describeCosts(costs),
    line('', headings),
    ...lines,
    '',
  ].join('\n');
}
