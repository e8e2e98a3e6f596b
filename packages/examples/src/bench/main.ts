/** `npm run bench`: runs each row in fresh processes, and prints it. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { workloads, type Cost } from './growth';
import { USAGE, parseOptions, type Options } from './options';
import { drawChart } from './output/chart';
import { estimate } from './output/estimate';
import { tables } from './output/markdown';
import { report, reportGrowth, reportMisses } from './output/report';
import { buildOneTbb } from './peers/onetbb';
import type { HandOver, Measurement, Plan, Result, Row } from './row';
import { isCold } from './rows';
import { COMPILED, CROWDED, THREADS, VARIANTS } from './variants';

function runChild<Output>(file: string, args: string[], threads = THREADS): Output {
  const output = execFileSync(process.execPath, [join(__dirname, file), ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, CONCRT_MAX_CONCURRENCY: String(threads) },
  });
  return JSON.parse(output) as Output;
}

function variantsOf({ kind, goals }: Row, { isThorough, isCrowded }: Options): string[] {
  return Object.keys(VARIANTS).filter((name) => {
    if ((isThorough || name === COMPILED) && (kind === 'loop' || kind === 'program')) return true;
    const hasGoal = goals.some((goal) => 'of' in goal && goal.of === name);
    return hasGoal && (name !== CROWDED || isCrowded);
  });
}

function measure(row: Row, options: Options, cppProgram: string | undefined): Measurement {
  const plan: Plan = {
    blocks: options.blocks ?? (options.isThorough ? 2 * row.blocks + 1 : row.blocks),
    variants: variantsOf(row, options),
    cppProgram: row.isInCpp ? cppProgram : undefined,
  };
  const isWeighed =
    (options.isThorough && !isCold(row)) || row.goals.some((goal) => 'megabytesAtMost' in goal);
  return {
    ...runChild<Measurement>('timing/measure.js', [row.id, JSON.stringify(plan)]),
    peakMegabytes: isWeighed ? runChild<number>('timing/memory.js', [row.id]) : undefined,
  };
}

/** Each run takes every row in turn, so that a slow minute spoils only one of a row's runs. */
function measureAll(options: Options, log: (text: string) => void): Map<Row, Result> {
  const needsCpp = options.rows.some((row) => row.isInCpp);
  const cppProgram = needsCpp ? buildOneTbb() : undefined;
  if (cppProgram) log("oneTBB's speed is against serial C++.");
  else if (needsCpp) log('oneTBB is skipped: it needs a C++ compiler and libtbb-dev.');
  log('');
  const results = new Map<Row, Result>();
  for (let run = 1; run <= options.runs; run++) {
    if (options.runs > 1) log(`Run ${run} of ${options.runs}\n`);
    for (const row of options.rows) {
      const measurement = measure(row, options, cppProgram);
      results.set(row, [...(results.get(row) ?? []), measurement]);
      log(report(row, [measurement]));
    }
  }
  if (options.runs > 1) {
    log(`The medians of ${options.runs} runs\n`);
    for (const [row, result] of results) log(report(row, result));
  }
  return results;
}

function main(options: Options): void {
  // The tables have the standard output to themselves.
  const log = options.isMarkdown ? console.error : console.log;
  const setting = `Node ${process.version}, ${THREADS} threads`;
  log(`${setting}, ${cpus()[0]?.model ?? 'unknown CPU'}`);
  log('Medians of interleaved blocks of runs, ± half the interquartile range. All are checked.');
  const results = measureAll(options, log);
  if (options.hasGrowth) {
    const costOf = (name: string, scale: number) =>
      runChild<Cost>('growth.js', [name, String(scale)]);
    log('Ten times the work, one run of each size [growth]');
    for (const name of Object.keys(workloads)) {
      log(reportGrowth(name, costOf(name, 1), costOf(name, 10)));
    }
    log('');
  }
  const hasEstimate = options.hasEstimate && options.rows.some(({ span }) => span);
  const handOver = hasEstimate ? runChild<HandOver>('hand-over.js', [], 2) : undefined;
  if (handOver) log(estimate(results, handOver));
  if (results.size > 1) log(reportMisses(results));
  if (options.isMarkdown) console.log(tables(results, handOver));
  if (options.chart) {
    const chart = drawChart(`Speed as a multiple of serial code's (${setting})`, results);
    writeFileSync(resolve(process.env.INIT_CWD ?? '', options.chart), chart);
  }
}

function readOptions(): Options | undefined {
  try {
    return parseOptions(process.argv.slice(2));
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const options = readOptions();
if (options) main(options);
else console.log(USAGE);
