/** The command line. */
import { parseArgs } from 'node:util';
import type { Row } from './row';
import { rows } from './rows';

export const USAGE = `Usage: npm run bench -- [row...] [options]

With no row, it runs the main ones in about four minutes.

  --all         Every row unless some are named, for longer, on 1 and 16 threads too, with memory
  --crowded     Also run named rows of 100 ms or more on 16 threads, as the default does
  --runs N      Run it all N times, and give the median of each figure
  --blocks N    Time N blocks of each row, after about half as many to warm up
  --markdown    Print the tables of docs/performance.md
  --chart FILE  Draw the speeds as SVG

Rows: ${rows.map(({ id }) => id).join(', ')}, growth`;

export interface Options {
  readonly rows: readonly Row[];
  readonly hasGrowth: boolean;
  readonly hasEstimate: boolean;
  readonly isThorough: boolean;
  readonly isCrowded: boolean;
  readonly isMarkdown: boolean;
  readonly runs: number;
  readonly blocks?: number;
  readonly chart?: string;
}

function countIn(text: string, option: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
  throw new Error(`--${option} takes a whole number from ${least} up, not "${text}".`);
}

/** Returns undefined if the user asks for help, and throws if an argument is wrong. */
export function parseOptions(args: string[]): Options | undefined {
  const { values, positionals: named } = parseArgs({
    args,
    options: {
      all: { type: 'boolean', default: false },
      crowded: { type: 'boolean', default: false },
      markdown: { type: 'boolean', default: false },
      runs: { type: 'string', default: '1' },
      blocks: { type: 'string' },
      chart: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
    allowPositionals: true,
  });
  if (values.help) return undefined;
  const unknown = named.find((name) => name !== 'growth' && !rows.some(({ id }) => id === name));
  if (unknown !== undefined) throw new Error(`There is no row "${unknown}".`);
  const isWanted = (id: string, isExtra?: boolean): boolean =>
    named.length > 0 ? named.includes(id) : values.all || !isExtra;
  const isBroad = values.all || named.length === 0;
  return {
    rows: rows.filter(({ id, isExtra }) => isWanted(id, isExtra)),
    hasGrowth: isWanted('growth', true),
    hasEstimate: isBroad,
    isThorough: values.all,
    isCrowded: isBroad || values.crowded,
    isMarkdown: values.markdown,
    runs: countIn(values.runs, 'runs', 1),
    blocks: values.blocks === undefined ? undefined : countIn(values.blocks, 'blocks', 3),
    chart: values.chart,
  };
}
