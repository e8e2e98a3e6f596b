// Sums up a request log in NDJSON or CSV, of any size; give it a FILE of your own.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parallel, type AsyncParallelChain } from '@concrt/ppl';
import { fileArgument } from '../support/file-argument';
import {
  LogError,
  NO_FIELDS,
  formatOf,
  isUnfinished,
  readEntry,
  type Entry,
  type Format,
} from '../support/log-format';
import { quit } from '../support/quit';
import { scratchFolder } from '../support/scratch-folder';

const HEAD_LINES = 30;
const MOST_SHOWN = 5;
const BAD_FILE = 1;

type Counts = Map<string, number>;

interface Report {
  records: number;
  timed: number;
  totalMs: number;
  slowestMs: number;
  readonly counts: Record<'level' | 'status' | 'path', Counts>;
}

const COUNTED = ['level', 'status', 'path'] as const;
const EMPTY: Report = {
  records: 0,
  timed: 0,
  totalMs: 0,
  slowestMs: 0,
  counts: { level: new Map(), status: new Map(), path: new Map() },
};

const raise = (counts: Counts, key: string, by: number) =>
  counts.set(key, (counts.get(key) ?? 0) + by);

function add(report: Report, entry: Entry): Report {
  report.records++;
  for (const field of COUNTED) if (entry[field]) raise(report.counts[field], entry[field], 1);
  if (entry.ms === undefined) return report;
  report.timed++;
  report.totalMs += entry.ms;
  report.slowestMs = Math.max(report.slowestMs, entry.ms);
  return report;
}

function merge(report: Report, other: Report): Report {
  report.records += other.records;
  report.timed += other.timed;
  report.totalMs += other.totalMs;
  report.slowestMs = Math.max(report.slowestMs, other.slowestMs);
  for (const field of COUNTED)
    for (const [key, count] of other.counts[field]) raise(report.counts[field], key, count);
  return report;
}

/** Only a reader that starts at the top can tell where a cell with line breaks ends. */
async function* recordsIn(lines: AsyncIterable<string>, format: NonNullable<Format>) {
  let record: string | undefined;
  for await (const line of lines) {
    record = record === undefined ? line : `${record}\n${line}`;
    if (!line.includes('"') && record !== line) continue;
    if (isUnfinished(record, format)) continue;
    yield record;
    record = undefined;
  }
  if (record !== undefined) yield record;
}

async function reportOn(path: string, encoding?: string): Promise<Report> {
  const lines = parallel.lines(path, { encoding });
  const head: string[] = [];
  for await (const line of lines) if (head.push(line) === HEAD_LINES) break;
  const format = formatOf(head);
  const hasBreaks = format && lines.some((line) => isUnfinished(line, format));
  const records: AsyncParallelChain<string> = hasBreaks
    ? parallel(recordsIn(lines, format))
    : lines;
  return records
    .map((record) => readEntry(record, format))
    .filter((entry) => entry !== undefined)
    .reduceAsync(EMPTY, add, merge);
}

async function reportInAnyEncoding(path: string): Promise<Report> {
  if (statSync(path).isFIFO())
    throw new LogError('It is read more than once. Save the pipe to a file.');
  try {
    return await reportOn(path);
  } catch (error) {
    if (!/is not valid utf-8/.test((error as Error).message)) throw error;
    console.error(`${path} is not UTF-8, so it is read as Windows-1252.`);
    return reportOn(path, 'windows-1252');
  }
}

function print({ records, timed, totalMs, slowestMs, counts }: Report): void {
  if (records > 0 && timed === 0 && COUNTED.every((field) => counts[field].size === 0))
    throw new LogError(NO_FIELDS);
  console.log(`records: ${records}`);
  for (const field of COUNTED.filter((each) => counts[each].size > 0)) {
    const ranked = [...counts[field]].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
    const more = ranked.length > MOST_SHOWN ? `, and ${ranked.length - MOST_SHOWN} more` : '';
    const listed = ranked.slice(0, MOST_SHOWN).map(([key, count]) => `${key} ${count}`);
    console.log(`by ${field}: ${listed.join(', ')}${more}`);
  }
  if (timed > 0)
    console.log(`milliseconds: mean ${(totalMs / timed).toFixed(1)}, most ${slowestMs}`);
}

function writeExample(): string {
  const lineFor = (_: unknown, n: number) => {
    const status = n % 50 === 0 ? 500 : 200;
    return JSON.stringify({
      level: status < 500 ? 'info' : 'error',
      path: `/page/${n % 4}`,
      status,
      ms: n % 100,
    });
  };
  const path = join(scratchFolder(), 'requests.ndjson');
  writeFileSync(path, Array.from({ length: 20_000 }, lineFor).join('\n'));
  return path;
}

const file = fileArgument() ?? writeExample();
reportInAnyEncoding(file)
  .then(print)
  .catch((error: Error) => quit(`Cannot report on ${file}. ${error.message}`, BAD_FILE));
