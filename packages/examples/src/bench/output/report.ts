import type { Cost } from '../growth';
import type { Result, Row } from '../row';
import { isCold } from '../rows';
import { contendersOf, digits, duration, figure, speedOf, timeOf } from './figures';
import { verdicts, type Verdict } from './verdicts';

const outcome = (isMet: boolean): string => (isMet ? 'met' : 'MISSED').padEnd(7);

const describe = ({ contender, measured, target }: Verdict): string =>
  `${contender}: ${measured} (target ${target})`;

function reportContender(row: Row, result: Result, name: string): string {
  const mainThread = row.isAwaited ? timeOf(result, name, 'mainThread') : undefined;
  return [
    `  ${name.padEnd(14)}`,
    duration(timeOf(result, name)!).padStart(9),
    ` ±${(timeOf(result, name, 'spread')! * 50).toFixed(0)}%`.padEnd(7),
    `${digits(speedOf(result, name)!)}×`.padStart(11),
    isCold(row) ? '' : `   first run ${duration(timeOf(result, name, 'first')!)}`,
    mainThread === undefined ? '' : `, main thread ${duration(mainThread)}`,
  ].join('');
}

/** The lines for one row. */
export function report(row: Row, result: Result): string {
  const peak = figure(result, (run) => run.peakMegabytes);
  return [
    `${row.title} [${row.id}]`,
    ...contendersOf(result).map((name) => reportContender(row, result, name)),
    ...(peak ? [`  peak memory, one run of concrt alone: ${digits(peak)} MB`] : []),
    ...verdicts(row, result).map((verdict) => `  ${outcome(verdict.isMet)} ${describe(verdict)}`),
    '',
  ].join('\n');
}

export function reportMisses(results: ReadonlyMap<Row, Result>): string {
  const all = [...results].flatMap(([row, result]) =>
    verdicts(row, result).map((verdict) => ({ id: row.id, verdict })),
  );
  const missed = all.filter(({ verdict }) => !verdict.isMet);
  return [
    `${all.length - missed.length} of ${all.length} targets met.`,
    ...missed.map(({ id, verdict }) => `  ${outcome(false)} ${id}, ${describe(verdict)}`),
  ].join('\n');
}

/** Room for a sort's logarithm, and for data that no longer fits in the caches. */
const MOST_GROWTH = 15;

export function reportGrowth(name: string, small: Cost, large: Cost): string {
  const time = large.milliseconds / small.milliseconds;
  const memory = large.peakMegabytes / small.peakMegabytes;
  return `  ${outcome(Math.max(time, memory) <= MOST_GROWTH)} ${name}: ${digits(time)}× the time and ${digits(memory)}× the peak memory (target ≤ ${MOST_GROWTH})`;
}
