import { deepStrictEqual } from 'node:assert';
import {
  ConcurrentUnorderedMap,
  parallelBufferedSort,
  parallelForEach,
  parallelRadixsort,
} from '@concrt/ppl';
import { parallelReduce, parallelSort, parallelTransform, sharedArray } from '@concrt/ppl';
import type { Contest, Row } from './row';

const DOUBLES = 4_000_000;
const STRINGS = 200_000;
const VOCABULARY = 20_000;

/** The same numbers from 0 to 1 on every run (mulberry32). */
function randomStream(): () => number {
  let state = 1;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Lines of words, of which a few are common and most are rare. */
function lines(count: number, wordsEach: number): string[] {
  const random = randomStream();
  const word = () => (Math.floor(VOCABULARY ** random()) * 7919).toString(36);
  return Array.from({ length: count }, () => Array.from({ length: wordsEach }, word).join(' '));
}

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

export const listRows: Row[] = [
  {
    id: 'sort',
    title: 'Sort 4,000,000 doubles',
    repeats: 5,
    goals: [{ versus: 'built-in', atLeast: 3.5 }],
    prepare: () => sorting(),
  },
  {
    id: 'sort-comparator',
    title: 'Sort 4,000,000 doubles with a comparator',
    repeats: 3,
    goals: [{ versus: 'built-in', atLeast: 6 }],
    prepare: () => sorting((left, right) => left - right),
  },
  {
    id: 'strings',
    title: 'Title-case 200,000 strings of 30 words',
    repeats: 5,
    goals: [{ versus: 'serial', atLeast: 1.5 }],
    prepare(): Contest {
      const text = lines(STRINGS, 30);
      const expected = text.map(titleCase);
      return {
        contenders: {
          serial: () => () => text.map(titleCase),
          concrt: () => () => parallelTransform(text, titleCase),
        },
        check: (result) => deepStrictEqual(result, expected),
      };
    },
  },
  {
    id: 'word-count',
    title: 'Count 2,000,000 words, by parallelReduce',
    repeats: 5,
    goals: [],
    prepare(): Contest {
      const text = lines(20_000, 100);
      const expected = countWords(text, new Map());
      return {
        contenders: {
          serial: () => () => countWords(text, new Map()),
          concrt: () => () => parallelReduce(text, new Map() as Counts, countWords, mergeCounts),
          'shared map': () => () => countIntoSharedMap(text),
        },
        check: (result) => deepStrictEqual(result, expected),
      };
    },
  },
];
