/** The tables of docs/performance.md. Bold marks a miss. */
import type { HandOver, Result, Row } from '../row';
import { COMPILED, VARIANTS } from '../variants';
import { CORES, describeCosts, estimatedSpeeds } from './estimate';
import { contendersOf, digits, duration, speedOf, timeOf } from './figures';
import { verdicts } from './verdicts';

type Entry = readonly [Row, Result];
/** A heading, and a row's cell under it. */
type Column = readonly [string, (row: Row, result: Result) => string | undefined];

const OURS = ['concrt', 'listed', ...Object.keys(VARIANTS)];
const PEERS = ['hand-written', 'piscina', 'oneTBB'];

/** Leaves out any column that is empty. */
function table(entries: readonly Entry[], columns: readonly Column[]): string {
  const filled = columns
    .map(([heading, cell]) => [heading, '---', ...entries.map((entry) => cell(...entry) ?? '')])
    .filter((cells) => cells.slice(2).some(Boolean));
  const line = (place: number) => `|${filled.map((cells) => ` ${cells[place]} |`).join('')}`;
  return filled[0].map((_, place) => line(place).replaceAll('|  |', '| |')).join('\n');
}

const bold = (text: string, isMet: boolean): string => (isMet ? text : `**${text}**`);

const time = (heading: string, name: string, part?: 'first'): Column => [
  heading,
  (_, result) => {
    const milliseconds = timeOf(result, name, part);
    return milliseconds === undefined ? undefined : duration(milliseconds);
  },
];

const speed = (name: string): Column => [
  name,
  (row, result) => {
    const isMet = verdicts(row, result).every((each) => each.contender !== name || each.isMet);
    const value = speedOf(result, name);
    return value === undefined ? undefined : bold(value.toFixed(2), isMet);
  },
];

const work: Column = ['Work', ({ title }) => title];
const serial: Column = [
  'Serial',
  (_, result) => duration(timeOf(result, contendersOf(result)[0])!),
];

function speedTargets({ goals }: Row, result: Result): string {
  const targets = goals.flatMap((goal) => {
    // Where lists have a goal, the compiler has the same.
    const shown = goals.some((each) => 'of' in each && each.of === 'listed') ? 'listed' : COMPILED;
    if (!('atLeast' in goal) || (goal.of !== undefined && goal.of !== shown)) return [];
    const versus = goal.versus === contendersOf(result)[0] ? '' : `× ${goal.versus}`;
    return `${goal.of ? `${goal.of} ` : ''}${goal.atLeast}${versus}`;
  });
  return targets.join('; ');
}

function times(row: Row, result: Result): string {
  const shown = contendersOf(result).filter((name) => !/^(tinypool|C\+\+)/.test(name));
  const cells = shown.map((name) => {
    const busy = row.isAwaited ? timeOf(result, name, 'mainThread') : undefined;
    const onMain = busy === undefined ? '' : ` (main thread ${duration(busy)})`;
    return `${name} ${duration(timeOf(result, name)!)}${onMain}`;
  });
  return cells.join('; ');
}

function outcomes(row: Row, result: Result): string {
  const cells = verdicts(row, result).map(({ contender, measured, target, isMet }) => {
    return `${contender === 'concrt' ? '' : `${contender}: `}${bold(measured, isMet)} (${target})`;
  });
  return cells.join('; ');
}

export function tables(results: ReadonlyMap<Row, Result>, costs?: HandOver): string {
  const speeds: Column[] = [...OURS.map(speed), ['Target', speedTargets], ...PEERS.map(speed)];
  const section = (heading: string, has: (row: Row) => boolean, columns: Column[]): string[] => {
    const entries = [...results].filter(([row]) => has(row));
    return entries.length > 0 ? [heading, table(entries, [work, ...columns])] : [];
  };
  const estimates = (costs: HandOver) =>
    section(
      `## More cores\n\nAn **estimate**. ${describeCosts(costs)}`,
      ({ span }) => span !== undefined,
      CORES.map((cores, place) => [
        `${cores} cores`,
        (row, result) => digits(estimatedSpeeds(row, result, costs)[place]),
      ]),
    );
  return [
    ...section('## Whole programs', ({ kind }) => kind === 'program', [serial, ...speeds]),
    ...section('## Warm loops and recursions', ({ kind }) => kind === 'loop', [
      serial,
      time('First call', 'concrt', 'first'),
      ...speeds,
    ]),
    ...section('## Costs', ({ kind }) => kind === 'cost' || kind === 'start', [
      ['Time', times],
      ['Result (target)', outcomes],
    ]),
    ...(costs ? estimates(costs) : []),
  ].join('\n\n');
}
