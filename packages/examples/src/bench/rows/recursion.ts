/** Irregular recursions, which the pools cannot run: they do not nest. */
import { strictEqual } from 'node:assert';
import { Combinable, parallelFor, parallelInvoke } from '@concrt/ppl';
import { LARGE, SMALL, visit, visitInParallel, visitListed } from '../lopsided';
import type { Contest, Row } from '../row';
import { speedUp, whenCrowded } from '../variants';

const FORKED_ROWS = 3;

/** The three masks hold the squares of the next row that are attacked in each direction, out of `all`. */
function placements(all: number, columns: number, left: number, right: number): number {
  if (columns === all) return 1;
  let count = 0;
  for (let free = all & ~(columns | left | right); free !== 0; free &= free - 1) {
    const square = free & -free;
    count += placements(all, columns | square, (left | square) << 1, (right | square) >> 1);
  }
  return count;
}

function placementsInParallel(size: number): number {
  const all = (1 << size) - 1;
  const total = new Combinable(() => 0);
  const place = (row: number, columns: number, left: number, right: number): void => {
    if (row === FORKED_ROWS) {
      total.local().value += placements(all, columns, left, right);
      return;
    }
    parallelFor(0, size, (column) => {
      const square = 1 << column;
      if (square & (columns | left | right)) return;
      place(row + 1, columns | square, (left | square) << 1, (right | square) >> 1);
    });
  };
  place(0, 0, 0, 0);
  return total.combine((a, b) => a + b);
}

function scramble(seed: number): number {
  for (let round = 0; round < 8; round++) seed = Math.imul(seed ^ (seed >>> 15), 0x2c1b3c6d) + 1;
  return seed | 0;
}

/** How many of a node's descendants go to its left: a cube, so that most splits are lopsided. */
function leftShare(seed: number, nodes: number): number {
  const fraction = (seed >>> 8) / 2 ** 24;
  return Math.floor((nodes - 1) * fraction * fraction * fraction);
}

/** Counts the nodes with an even label. */
function search(seed: number, nodes: number): number {
  if (nodes === 0) return 0;
  const left = leftShare(seed, nodes);
  return (
    (~seed & 1) + search(scramble(seed), left) + search(scramble(seed ^ 0x5555), nodes - 1 - left)
  );
}

function searchInParallel(seed: number, nodes: number, leaf: number): number {
  if (nodes <= leaf) return search(seed, nodes);
  const left = leftShare(seed, nodes);
  const [a, b] = parallelInvoke(
    () => searchInParallel(scramble(seed), left, leaf),
    () => searchInParallel(scramble(seed ^ 0x5555), nodes - 1 - left, leaf),
  );
  return (~seed & 1) + a + b;
}

function queens(size: number, expected: number): Contest {
  return {
    contenders: {
      serial: () => () => placements((1 << size) - 1, 0, 0, 0),
      concrt: () => () => placementsInParallel(size),
    },
    check: (count) => strictEqual(count, expected),
  };
}

function tree(nodes: number, leaf: number): Contest {
  const expected = search(1, nodes);
  return {
    contenders: {
      serial: () => () => search(1, nodes),
      concrt: () => () => searchInParallel(1, nodes, leaf),
    },
    check: (count) => strictEqual(count, expected),
  };
}

function lopsided(steps: number): Contest {
  const expected = visit(1, steps, 0);
  return {
    contenders: {
      serial: () => () => visit(1, steps, 0),
      concrt: () => () => visitInParallel(1, steps, 0),
      listed: () => () => visitListed(1, steps, 0),
    },
    check: (total) => strictEqual(total, expected),
  };
}

const RECURSION = { kind: 'loop', span: 'recursion' } as const;

export const recursionRows: Row[] = [
  {
    ...RECURSION,
    id: 'queens-small',
    title: '13 queens, by loops nested three deep',
    blocks: 7,
    runsPerBlock: 2,
    goals: speedUp(1.7),
    isInCpp: true,
    prepare: () => queens(13, 73_712),
  },
  {
    ...RECURSION,
    id: 'queens',
    title: '14 queens, by loops nested three deep',
    blocks: 3,
    goals: [...speedUp(1.7), whenCrowded()],
    isInCpp: true,
    prepare: () => queens(14, 365_596),
  },
  {
    ...RECURSION,
    id: 'tree-small',
    title: 'Search an unbalanced tree of 3,000,000 nodes',
    blocks: 7,
    runsPerBlock: 2,
    goals: speedUp(1.7),
    prepare: () => tree(3_000_000, 64),
  },
  {
    ...RECURSION,
    id: 'tree',
    title: 'Search an unbalanced tree of 20,000,000 nodes',
    blocks: 3,
    goals: [...speedUp(1.7), whenCrowded()],
    prepare: () => tree(20_000_000, 256),
  },
  {
    ...RECURSION,
    id: 'lopsided-small',
    title: 'A small lopsided recursion, forked many ways',
    blocks: 7,
    runsPerBlock: 2,
    goals: speedUp(1.6, 1.75),
    prepare: () => lopsided(SMALL),
  },
  {
    ...RECURSION,
    id: 'lopsided',
    title: 'A large lopsided recursion, forked many ways',
    blocks: 7,
    goals: [...speedUp(1.6, 1.75), whenCrowded()],
    prepare: () => lopsided(LARGE),
  },
];
