/** Loops of awkward shapes, each beside the plain `for` that it replaces. */
import { deepStrictEqual } from 'node:assert';
import { capture, parallelFor, sharedArray } from '@concrt/ppl';
import { numbers, randomStream } from '../inputs';
import { isPrime } from '../kernels';
import type { Contest, Row } from '../row';
import { speedUp, whenCrowded } from '../variants';

const STEPS = 1000;

/** A serial and a parallel way to fill one array. */
function filling(
  out: Float64Array,
  serial: () => void,
  parallel: () => void,
  listed?: () => void,
): Contest {
  const initial = out.slice();
  serial();
  const expected = out.slice();
  return {
    contenders: {
      serial: () => serial,
      concrt: () => parallel,
      ...(listed && { listed: () => listed }),
    },
    reset: () => out.set(initial),
    check: () => deepStrictEqual(out, expected),
  };
}

function orbit(start: number, steps: number): number {
  let x = (start % 97) / 100 + 0.01;
  for (let step = 0; step < steps; step++) x = 3.9 * x * (1 - x);
  return x;
}

function lateCost(): Contest {
  const out = sharedArray(Float64Array, 100_000);
  const at = (i: number) => orbit(i, i < 90_000 ? 1 : 3000);
  return filling(
    out,
    () => {
      for (let i = 0; i < out.length; i++) out[i] = at(i);
    },
    () => parallelFor(0, out.length, (i) => (out[i] = at(i))),
  );
}

function nested(): Contest {
  const size = 500;
  const out = sharedArray(Float64Array, size * size);
  return filling(
    out,
    () => {
      for (let y = 0; y < size; y++) {
        for (let x = 0; x < size; x++) out[y * size + x] = orbit(x + y, 100);
      }
    },
    () => {
      parallelFor(0, size, (y) => {
        parallelFor(0, size, (x) => (out[y * size + x] = orbit(x + y, 100)));
      });
    },
  );
}

function smoothRow(from: Float64Array, to: Float64Array, size: number, y: number): void {
  for (let at = y * size + 1; at < (y + 1) * size - 1; at++) {
    to[at] = (from[at - 1] + from[at + 1] + from[at - size] + from[at + size]) / 4;
  }
}

function stencil(): Contest {
  const size = 512;
  const both = numbers(2 * size * size, 13);
  const grids = [both.subarray(0, size * size), both.subarray(size * size)];
  return filling(
    both,
    () => {
      for (let step = 0; step < STEPS; step++) {
        const [from, to] = [grids[step % 2], grids[1 - (step % 2)]];
        for (let y = 1; y < size - 1; y++) smoothRow(from, to, size, y);
      }
    },
    () => {
      for (let step = 0; step < STEPS; step++) {
        const [from, to] = [grids[step % 2], grids[1 - (step % 2)]];
        parallelFor(1, size - 1, (y) => smoothRow(from, to, size, y));
      }
    },
    () => {
      for (let step = 0; step < STEPS; step++) {
        const [from, to] = [grids[step % 2], grids[1 - (step % 2)]];
        const body = capture(
          () => [smoothRow, from, to, size],
          (row: number) => smoothRow(from, to, size, row),
        );
        parallelFor(1, size - 1, body);
      }
    },
  );
}

function rankIn(sorted: readonly number[], value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function largeTable(): Contest {
  const random = randomStream();
  const table = Array.from({ length: 1_000_000 }, random).sort((a, b) => a - b);
  const wanted = sharedArray(Float64Array, Array.from({ length: 500_000 }, random));
  const out = sharedArray(Float64Array, wanted.length);
  return filling(
    out,
    () => {
      for (let i = 0; i < out.length; i++) out[i] = rankIn(table, wanted[i]);
    },
    () => parallelFor(0, out.length, (i) => (out[i] = rankIn(table, wanted[i]))),
  );
}

function shortPrimes(): Contest {
  const out = sharedArray(Float64Array, 7000);
  return filling(
    out,
    () => {
      for (let i = 0; i < out.length; i++) out[i] = isPrime(i) ? 1 : 0;
    },
    () => parallelFor(0, out.length, (i) => (out[i] = isPrime(i) ? 1 : 0)),
  );
}

export const shapeRows: Row[] = [
  {
    id: 'stencil',
    title: 'A 512 × 512 stencil, 1,000 times over',
    kind: 'loop',
    blocks: 3,
    goals: [...speedUp(0.95, 1.45), whenCrowded()],
    isInCpp: true,
    span: STEPS,
    prepare: stencil,
  },
  {
    id: 'late-cost',
    title: 'A loop whose cost is in its last tenth',
    kind: 'loop',
    isExtra: true,
    blocks: 9,
    goals: [],
    isInCpp: true,
    span: 1,
    prepare: lateCost,
  },
  {
    id: 'nested',
    title: 'Nested loops, 500 × 500',
    kind: 'loop',
    isExtra: true,
    blocks: 9,
    goals: [],
    isInCpp: true,
    span: 1,
    prepare: nested,
  },
  {
    id: 'table',
    title: 'Search a captured array of 1,000,000 numbers',
    kind: 'loop',
    isExtra: true,
    blocks: 7,
    goals: [whenCrowded()],
    prepare: largeTable,
  },
  {
    id: 'short-primes',
    title: 'Mark the primes below 7,000',
    kind: 'loop',
    isExtra: true,
    blocks: 7,
    runsPerBlock: 200,
    goals: [],
    prepare: shortPrimes,
  },
];
