import { deepStrictEqual } from 'node:assert';
import {
  ConcurrentUnorderedMap,
  parallelBufferedSort,
  parallelForEach,
  parallelRadixsort,
} from '@concrt/ppl';
import { parallelReduce, parallelSort, parallelTransform, sharedArray } from '@concrt/ppl';
import type { Contest, Row } from '../row';
import { lines, randomStream } from '../inputs';
import { speedUp, whenCrowded } from '../variants';

const DOUBLES = 4_000_000;
const STRINGS = 200_000;

function sorting(compare?: (left: number, right: number) => number): Contest {
  const input = Float64Array.from({ length: DOUBLES }, randomStream());
  const expected = sharedArray(Float64Array, input).sort();
  const items = sharedArray(Float64Array, DOUBLES);
  // The built-in sort is slower on shared memory, so it gets an ordinary array.
  const ordinary = input.slice();
  return {
    contenders: {
      'built-in': () => () => ordinary.sort(compare),
      concrt: () => () => parallelSort(items, compare),
      'merge sort': () => () => parallelBufferedSort(items, compare),
      ...(compare ? {} : { 'radix sort': () => () => parallelRadixsort(items) }),
    },
    reset: () => [items, ordinary].forEach((array) => array.set(input)),
    check: (sorted) => deepStrictEqual(sorted, expected),
  };
}

function titleCase(line: string): string {
  return line.replace(/\b\w/g, (letter) => letter.toUpperCase());
}

interface Loan {
  readonly id: number;
  readonly holder: string;
  readonly amount: number;
  readonly rate: number;
}

/** The rate of return that makes a loan's 120 payments worth its amount, by Newton's method. */
function appraise({ id, amount, rate }: Loan): { id: number; return: number } {
  const payment = amount * (rate + 1 / 120);
  let discount = 1;
  for (let round = 0; round < 12; round++) {
    let [value, slope] = [0, 0];
    for (let month = 0; month < 120; month++) {
      value += payment;
      slope = slope * discount + value;
      value *= discount;
    }
    discount -= (value - amount) / slope;
  }
  return { id, return: 1 / discount - 1 };
}

function mapping<Item>(items: Item[], map: (item: Item) => unknown): Contest {
  const expected = items.map(map);
  return {
    contenders: {
      serial: () => () => items.map(map),
      concrt: () => () => parallelTransform(items, map),
    },
    check: (result) => deepStrictEqual(result, expected),
  };
}

type Counts = Map<string, number>;

function countWords(text: readonly string[], counts: Counts): Counts {
  for (const line of text)
    for (const word of line.split(' ')) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

function mergeCounts(into: Counts, from: Counts): Counts {
  for (const [word, count] of from) into.set(word, (into.get(word) ?? 0) + count);
  return into;
}

function countIntoSharedMap(text: readonly string[]): Counts {
  const counts = new ConcurrentUnorderedMap<string, number>();
  parallelForEach(text, (line) => {
    for (const word of line.split(' ')) counts.update(word, (count = 0) => count + 1);
  });
  return new Map(counts);
}

function counting(count: (text: string[]) => Counts): Contest {
  const text = lines(20_000, 100);
  const expected = countWords(text, new Map());
  return {
    contenders: {
      serial: () => () => countWords(text, new Map()),
      concrt: () => () => count(text),
    },
    check: (result) => deepStrictEqual(result, expected),
  };
}

export const listRows: Row[] = [
  {
    id: 'sort',
    title: 'Sort 4,000,000 doubles',
    kind: 'loop',
    isExtra: true,
    blocks: 3,
    isInCpp: true,
    goals: [{ versus: 'built-in', atLeast: 3.5 }, whenCrowded('built-in')],
    prepare: () => sorting(),
  },
  {
    id: 'sort-comparator',
    title: 'Sort 4,000,000 doubles with a comparator',
    kind: 'loop',
    isExtra: true,
    blocks: 3,
    goals: [{ versus: 'built-in', atLeast: 6 }, whenCrowded('built-in')],
    prepare: () => sorting((left, right) => left - right),
  },
  {
    id: 'strings',
    title: 'Title-case 200,000 strings of 30 words',
    kind: 'loop',
    blocks: 3,
    goals: [...speedUp(1.5), whenCrowded()],
    prepare: () => mapping(lines(STRINGS, 30), titleCase),
  },
  {
    id: 'objects',
    title: 'Map 100,000 objects to objects',
    kind: 'loop',
    blocks: 3,
    goals: [...speedUp(1.5), whenCrowded()],
    prepare(): Contest {
      const random = randomStream();
      const loan = (holder: string, id: number) => ({
        id,
        holder,
        amount: 1e5 * random(),
        rate: random() / 100,
      });
      return mapping(lines(100_000, 2).map(loan), appraise);
    },
  },
  {
    id: 'word-count',
    title: 'Count 2,000,000 words, by parallelReduce',
    kind: 'loop',
    isExtra: true,
    blocks: 3,
    goals: [whenCrowded()],
    prepare: () =>
      counting((text) => parallelReduce(text, new Map() as Counts, countWords, mergeCounts)),
  },
  {
    id: 'shared-map',
    title: 'Count 2,000,000 words into one ConcurrentUnorderedMap',
    kind: 'loop',
    blocks: 3,
    goals: [...speedUp(1), whenCrowded()],
    prepare: () => counting(countIntoSharedMap),
  },
];
