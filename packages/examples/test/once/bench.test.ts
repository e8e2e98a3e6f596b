import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { node, run } from '../../../../test/support/processes';
import { parseOptions } from '../../src/bench/options';
import { estimatedSpeeds } from '../../src/bench/output/estimate';
import { tables } from '../../src/bench/output/markdown';
import { verdicts } from '../../src/bench/output/verdicts';
import type { Measurement } from '../../src/bench/row';
import { rowOf, rows } from '../../src/bench/rows';
import { enter } from '../../src/bench/timing/block';
import { enterRemote } from '../../src/bench/timing/remote';
import { summarise } from '../../src/bench/timing/summary';

const MAIN = join(__dirname, '../../dist/bench/main.js');
const folder = mkdtempSync(join(tmpdir(), 'concrt-bench-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

function measured(times: Record<string, number>): Measurement {
  const timings = Object.entries(times).map(([name, median]) => [
    name,
    { median, first: 9, spread: 0 },
  ]);
  return { timings: Object.fromEntries(timings) };
}

describe('the rhythm', () => {
  test('a block runs back to back, and then checks every result', async () => {
    const steps: string[] = [];
    const timeBlock = await enter(
      {
        contenders: { concrt: () => async () => steps.push('run') },
        reset: () => steps.push('reset'),
        check: (result, name) => steps.push(`${name} ${result}`),
      },
      'concrt',
    );
    await timeBlock(2);
    expect(steps).toEqual(['reset', 'run', 'run', 'concrt 2', 'concrt 3']);
  });

  test('a wrong result in the middle of a block fails it', async () => {
    const results = [900, 899, 900];
    const contest = {
      ...rowOf('primes-7k').prepare(),
      contenders: { concrt: () => () => results.pop() },
    };
    const timeBlock = await enter(contest, 'concrt');
    await expect(timeBlock(3)).rejects.toThrow('899');
  });

  test('a remote contender that ends fails its block', async () => {
    const timeBlock = await enterRemote(
      node('-e', 'console.log("ready"); process.stdin.once("data", () => process.exit(1))'),
    );
    await expect(timeBlock(1)).rejects.toThrow('A contender failed');
  });

  test('only warm blocks count', () => {
    const blocks = [900, 500, 30, 10, 20].map((milliseconds) => ({ milliseconds, mainThread: 5 }));
    expect(summarise(blocks, 3, 10)).toMatchObject({ median: 2, first: 90, mainThread: 0.5 });
  });
});

describe('the figures', () => {
  test('a speed is the median of the ratios within each run', () => {
    const result = [
      measured({ serial: 10, concrt: 5, listed: 8 }),
      measured({ serial: 20, concrt: 20, listed: 16 }),
      measured({ serial: 30, concrt: 10, listed: 10 }),
    ];
    expect(verdicts(rowOf('primes-100k'), result)).toEqual([
      { contender: 'concrt', isMet: true, measured: '2× the speed of serial', target: '≥ 1.5' },
      {
        contender: 'listed',
        isMet: false,
        measured: '1.25× the speed of serial',
        target: '≥ 1.85',
      },
    ]);
  });

  test('a goal for a time is missed by a longer one', () => {
    expect(
      verdicts(rowOf('task'), [measured({ piscina: 10, concrt: 15, listed: 9 })]),
    ).toMatchObject([
      { isMet: true, measured: '1.5× the time of piscina' },
      { isMet: false, measured: '0.9× the time of piscina' },
    ]);
  });

  test('a table has the columns that were measured, and its misses in bold', () => {
    const row = rowOf('markdown');
    const result = [measured({ serial: 1200, piscina: 800, concrt: 1000 })];
    expect(tables(new Map([[row, result]])).split('\n')).toEqual([
      '## Whole programs',
      '',
      '| Work | Serial | concrt | Target | piscina |',
      '| --- | --- | --- | --- | --- |',
      `| ${row.title} | 1200 ms | **1.20** | 1× piscina | 1.50 |`,
    ]);
  });

  test('the estimate takes its work from the run on one thread, if there is one', () => {
    const onEight = (times: Record<string, number>) =>
      estimatedSpeeds(rowOf('queens'), [measured(times)], { sharing: 0, joining: 0 })[0];
    expect(onEight({ serial: 80 })).toBe(8);
    expect(onEight({ serial: 80, '1 thread': 160 })).toBe(4);
  });
});

describe('the command', () => {
  test('names select rows, and --all adds the extra ones', () => {
    const idsFor = (...args: string[]) => parseOptions(args)!.rows.map(({ id }) => id);
    expect(idsFor('lock', 'task', '--all')).toEqual(['task', 'lock']);
    expect(idsFor()).toContain('task');
    expect(idsFor()).not.toContain('lock');
    expect(new Set(idsFor('--all')).size).toBe(rows.length);
  });

  test('onetbb.cpp has exactly the rows that say so', () => {
    const source = readFileSync(join(__dirname, '../../src/bench/peers/onetbb.cpp'), 'utf8');
    const ids = [...source.matchAll(/^ +\{"([\w-]+)", /gm)].map(([, id]) => id);
    expect(ids.sort()).toEqual(rows.flatMap(({ id, isInCpp }) => (isInCpp ? id : [])).sort());
  });

  test.each([
    [['nothing'], 'There is no row "nothing".'],
    [['--runs', '0'], '--runs takes a whole number'],
    [['--blocks', '2'], '--blocks takes a whole number from 3 up'],
    [['--quick'], "Unknown option '--quick'"],
  ])('%j is refused', async (args, message) => {
    const { status, stderr } = await run(folder, node(MAIN, ...args));
    expect(status).toBe(2);
    expect(stderr).toContain(message);
    expect(stderr).toContain('Usage:');
  });

  test('a warm row and a cold one give their tables and a chart', async () => {
    const command = node(
      MAIN,
      'table',
      'first-call',
      '--crowded',
      '--markdown',
      '--chart',
      'a.svg',
    );
    const { status, stdout, stderr } = await run(folder, command, { deadline: 170_000 });
    expect({ status, stderr }).toEqual({
      status: 0,
      stderr: expect.stringContaining('targets met'),
    });
    expect(stdout).toMatch(
      /^## Warm loops and recursions\n\n.* concrt \| compiled \| 16 threads \|\n/,
    );
    expect(stdout).toMatch(/^\| The first call .* serial \d.* concrt \d.*\(< 15 ms\) \|$/m);
    expect(readFileSync(join(folder, 'a.svg'), 'utf8')).toContain(rowOf('table').title);
  }, 180_000);
});
