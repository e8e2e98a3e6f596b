import { deepStrictEqual, strictEqual } from 'node:assert';
import { Combinable, capture, parallelFor, sharedArray } from '@concrt/ppl';
import { isPrime, mandelbrotRow, productRow, runRange, type Loop } from '../kernels';
import { oneCallToPools, splitAmongPeers } from '../peers/pools';
import type { Contest, Goal, Row } from '../row';
import { numbers } from '../inputs';
import { speedUp, whenCrowded } from '../variants';

const NEAR_THE_LIMIT: Goal[] = [
  { versus: 'serial', atLeast: 1.85 },
  { versus: 'hand-written', atLeast: 0.95 },
  whenCrowded(),
];
const TINY_LOOP_CALLS = 1000;

function countPrimes(limit: number): number {
  const count = new Combinable(() => 0);
  parallelFor(0, limit, (candidate) => {
    if (isPrime(candidate)) count.local().value++;
  });
  return count.combine((left, right) => left + right);
}

/** The same without the inspector, which shows what reading a closure costs. */
function countPrimesListed(limit: number): number {
  const count = new Combinable(() => 0);
  const body = (index: number) => {
    if (isPrime(index)) count.local().value++;
  };
  parallelFor(
    0,
    limit,
    capture(() => [isPrime, count], body),
  );
  return count.combine((left, right) => left + right);
}

function primes(limit: number, expected: number): Contest {
  return {
    contenders: {
      ...splitAmongPeers({ kind: 'primes' }, limit),
      concrt: () => () => countPrimes(limit),
      listed: () => () => countPrimesListed(limit),
    },
    check: (result) => strictEqual(result, expected),
  };
}

/** Checks a loop's output against a serial run of it. */
function outputCheck(
  loop: Exclude<Loop, { kind: 'primes' }>,
  count: number,
): Pick<Contest, 'reset' | 'check'> {
  runRange(loop, 0, count);
  const expected = loop.out.slice();
  return { reset: () => loop.out.fill(7), check: () => deepStrictEqual(loop.out, expected) };
}

function writingLoop(loop: Exclude<Loop, { kind: 'primes' }>, count: number, run: () => void) {
  return {
    contenders: { ...splitAmongPeers(loop, count), concrt: () => run },
    ...outputCheck(loop, count),
  };
}

export const loopRows: Row[] = [
  {
    id: 'primes-3m',
    span: 1,
    title: 'Count primes below 3,000,000',
    kind: 'loop',
    isExtra: true,
    blocks: 3,
    isInCpp: true,
    goals: NEAR_THE_LIMIT,
    prepare: () => primes(3_000_000, 216_816),
  },
  {
    id: 'mandelbrot',
    span: 1,
    title: 'Mandelbrot, 1000 × 1000',
    kind: 'loop',
    isExtra: true,
    blocks: 5,
    isInCpp: true,
    goals: NEAR_THE_LIMIT,
    prepare(): Contest {
      const size = 1000;
      const out = sharedArray(Uint16Array, size * size);
      return writingLoop({ kind: 'mandelbrot', out, size }, size, () => {
        parallelFor(0, size, (y) => mandelbrotRow(out, size, y));
      });
    },
  },
  {
    id: 'matrix',
    span: 1,
    title: 'Matrix product, 750 × 750',
    kind: 'loop',
    isExtra: true,
    blocks: 3,
    isInCpp: true,
    goals: NEAR_THE_LIMIT,
    prepare(): Contest {
      const size = 750;
      const [left, right, out] = [13, 17, 1].map((period) => numbers(size * size, period));
      return writingLoop({ kind: 'product', left, right, out, size }, size, () => {
        parallelFor(0, size, (row) => productRow(left, right, out, size, row));
      });
    },
  },
  {
    id: 'primes-100k',
    span: 1,
    title: 'Count primes below 100,000',
    kind: 'loop',
    blocks: 7,
    runsPerBlock: 10,
    isInCpp: true,
    goals: speedUp(1.5, 1.85),
    prepare: () => primes(100_000, 9592),
  },
  {
    id: 'primes-20k',
    span: 1,
    title: 'Count primes below 20,000',
    kind: 'loop',
    blocks: 7,
    runsPerBlock: 60,
    isInCpp: true,
    goals: speedUp(0.9, 1.7),
    prepare: () => primes(20_000, 2262),
  },
  {
    id: 'primes-7k',
    span: 1,
    title: 'Count primes below 7,000',
    kind: 'loop',
    blocks: 7,
    runsPerBlock: 200,
    isInCpp: true,
    goals: speedUp(0.9, 1.5),
    prepare: () => primes(7000, 900),
  },
  {
    id: 'tiny-loop',
    title: 'A loop of 100 trivial steps',
    kind: 'cost',
    isExtra: true,
    blocks: 9,
    isInCpp: true,
    units: { concrt: TINY_LOOP_CALLS },
    goals: [{ versus: 'piscina', atLeast: 20 }],
    prepare(): Contest {
      const out = sharedArray(Int32Array, 100);
      const loop: Loop = { kind: 'mark', out };
      const repeatedly = (run: () => void) => () => () => {
        for (let call = 0; call < TINY_LOOP_CALLS; call++) run();
      };
      return {
        contenders: {
          serial: repeatedly(() => runRange(loop, 0, 100)),
          ...oneCallToPools(loop, 100, TINY_LOOP_CALLS),
          concrt: repeatedly(() => parallelFor(0, 100, (index) => (out[index] = index))),
        },
        ...outputCheck(loop, 100),
      };
    },
  },
];
