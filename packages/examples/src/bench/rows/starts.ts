/** What a process pays for its first call. */
import { deepStrictEqual, strictEqual } from 'node:assert';
import { join } from 'node:path';
import { LARGE, visit } from '../lopsided';
import { inNewProcesses } from '../processes';
import type { FirstCall } from '../programs/first-call.mjs';
import type { Contest, Row } from '../row';

const FIRST_CALL = join(__dirname, '../programs/first-call.mjs');
const TINY_LOOP = `
  const { parallelFor, sharedArray } = require(${JSON.stringify(require.resolve('@concrt/ppl'))});
  const out = sharedArray(Int32Array, 100);
  parallelFor(0, 100, (i) => { out[i] = i; });
  process.stdout.write(String(out[99]));`;

function firstCall(work: string, names: readonly string[], expected: unknown): Contest {
  const parse = (output: unknown) => JSON.parse(output as string) as FirstCall;
  return {
    contenders: inNewProcesses(names, (name) => [FIRST_CALL, work, name]),
    check: (output) => deepStrictEqual(parse(output).result, expected),
    timeOf: (output) => parse(output).milliseconds,
  };
}

export const startRows: Row[] = [
  {
    id: 'first-call',
    title: 'The first call of n => n * 2 over 10,000 numbers',
    kind: 'start',
    blocks: 7,
    goals: [{ millisecondsBelow: 15 }],
    prepare(): Contest {
      const doubled = Array.from({ length: 10_000 }, (_, index) => 2 * index);
      return firstCall('doubling', ['serial', 'concrt'], doubled);
    },
  },
  {
    id: 'lopsided-first',
    title: 'The first call of the large lopsided recursion',
    kind: 'start',
    blocks: 3,
    goals: [],
    prepare: () => firstCall('lopsided', ['serial', 'concrt', 'listed'], visit(1, LARGE, 0)),
  },
  {
    id: 'start-up',
    title: 'A script with one tiny loop, start to exit',
    kind: 'start',
    isExtra: true,
    blocks: 7,
    goals: [{ versus: 'empty script', timesSlowerAtMost: 3 }, { idleCpuPercentBelow: 1 }],
    prepare: () => ({
      contenders: inNewProcesses(['empty script', 'concrt'], (name) => [
        '-e',
        name === 'concrt' ? TINY_LOOP : '',
      ]),
      check: (output, contender) => strictEqual(output, contender === 'empty script' ? '' : '99'),
    }),
  },
];
