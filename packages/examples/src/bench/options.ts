/** The command line. */
import { parseArgs } from 'node:util';
import type { Row } from './row';
import { rows } from './rows';

export const USAGE = `Usage: npm run bench -- [row...] [options]

With no row, it runs the main ones in about three minutes.

  --all         Every row unless some are named, for longer, on 1 and 16 threads too, with memory
  --crowded     Also run named rows of 100 ms or more on 16 threads, as the default does
  --runs N      Run it all N times, and give the median of each figure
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
  readonly chart?: string;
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
      chart: { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
    allowPositionals: true,
  });
  if (values.help) return undefined;
  const unknown = named.find((name) => name !== 'growth' && !rows.some(({ id }) => id === name));
  if (unknown !== undefined) throw new Error(`There is no row "${unknown}".`);
  if (!/^[1-9]\d*$/.test(values.runs)) {
    throw new Error(`--runs takes a whole number from 1 up, not "${values.runs}".`);
  }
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
    runs: Number(values.runs),
    chart: values.chart,
  };
}
