/** The lightest body that a loop can have, against the fastest serial code. */
import { deepStrictEqual } from 'node:assert';
import { capture, parallelFor } from '@concrt/ppl';
import { numbers } from '../inputs';
import { splitAmongPeers } from '../peers/pools';
import type { Contest, Row, Run } from '../row';
import { COMPILED, speedUp } from '../variants';

type ConstantSum = typeof import('../peers/constant-sum.mjs');

function vectorSum(length: number): Contest {
  const [a, b, c] = [13, 17, 1].map((period) => numbers(length, period));
  const expected = a.map((value, index) => value + b[index]);
  let serialOut: Float64Array | undefined;
  const overConstants = async (): Promise<Run> => {
    const file = `../peers/constant-sum.mjs?length=${length}`;
    const { vectors, add } = (await import(file)) as ConstantSum;
    vectors[0].set(a);
    vectors[1].set(b);
    serialOut = vectors[2];
    return add;
  };
  return {
    contenders: {
      ...splitAmongPeers({ kind: 'add', left: a, right: b, out: c }, length),
      serial: overConstants,
      concrt: () => () => parallelFor(0, length, (i) => (c[i] = a[i] + b[i])),
      listed: () => () => {
        const body = capture(
          () => [a, b, c],
          (index: number) => (c[index] = a[index] + b[index]),
        );
        parallelFor(0, length, body);
      },
    },
    reset: () => [c, serialOut].forEach((out) => out?.fill(7)),
    check: (_, contender) => deepStrictEqual(contender === 'serial' ? serialOut : c, expected),
  };
}

export const vectorRows: Row[] = [
  {
    id: 'vector-add',
    title: 'c[i] = a[i] + b[i], 10,000,000 times',
    kind: 'loop',
    blocks: 5,
    runsPerBlock: 4,
    goals: speedUp(1.2, 1.5),
    isInCpp: true,
    prepare: () => vectorSum(10_000_000),
  },
  {
    id: 'short-add',
    title: 'c[i] = a[i] + b[i], 200,000 times',
    kind: 'loop',
    blocks: 7,
    runsPerBlock: 100,
    goals: [{ of: COMPILED, versus: 'serial', atLeast: 1.4 }],
    isInCpp: true,
    prepare: () => vectorSum(200_000),
  },
];
