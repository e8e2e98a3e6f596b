/** Whole programs, from start to exit. Each is written two or three times, in its folder of programs/. */
import { ok, strictEqual } from 'node:assert';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inNewProcesses, peakMegabytesOf } from '../processes';
import { accounts, orders, pages, requests, sales } from '../programs/inputs';
import type { Contest, Goal, Row } from '../row';
import { speedUp, whenCrowded } from '../variants';

function contest(program: string, input: string, names = ['serial', 'piscina', 'concrt']): Contest {
  const folder = mkdtempSync(join(tmpdir(), 'concrt-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  // An interrupted run must not leave 100 MB behind either.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  const file = join(folder, 'input');
  writeFileSync(file, input);
  let expected: unknown;
  const argumentsOf = (name: string) => [
    join(__dirname, '../programs', program, `${name}.mjs`),
    file,
  ];
  return {
    contenders: inNewProcesses(names, argumentsOf),
    weigh: () => peakMegabytesOf(argumentsOf('concrt')),
    check(output, contender) {
      if (contender === 'serial') expected ??= output;
      ok(output);
      strictEqual(output, expected);
    },
  };
}

const row = (id: string, title: string, input: () => string, goals: Goal[] = []): Row => ({
  id,
  title,
  kind: 'program',
  blocks: 3,
  goals: [{ versus: 'piscina', atLeast: 1 }, ...goals, whenCrowded()],
  prepare: () => contest(id, input()),
});

export const programRows: Row[] = [
  row('primes', 'A program that counts the primes below 3,000,000', () => '3000000'),
  row('markdown', 'A program that renders 3,000 pages with marked', () => pages(3000)),
  row('passwords', 'A program that makes 128 bcryptjs hashes', () => accounts(128)),
  row(
    'invoices',
    'A program that bills 150,000 orders with decimal.js',
    () => orders(150_000),
    speedUp(1),
  ),
  row('sales', 'A program that totals a 100 MB Buffer of CSV', () => sales(100e6)),
  {
    id: 'log',
    title: 'A program that counts failures in 200 MB of NDJSON',
    kind: 'program',
    blocks: 3,
    goals: [...speedUp(2), { megabytesAtMost: 300 }, whenCrowded()],
    prepare: () => contest('log', requests(200e6), ['serial', 'concrt']),
  },
];
