/** A loop over indices whose body reaches its data by itself, under any partitioner. */
import { Template, runLoop } from '@concrt/scheduler/internal';
import {
  assignmentFor,
  chunkStart,
  chunksFor,
  takeRange,
  type Assignment,
  type Chunks,
  type Partitioner,
} from './partitioners';
import { tally, type Meter } from './progress';

export type IndexBody = (index: number) => unknown;

const COUNTING = new Template(function (body: IndexBody, meter: Meter, count: typeof tally) {
  return (index: number) => {
    const result = body(index);
    count(meter, 1);
    return result;
  };
});

const CHUNKED = new Template(function (
  body: IndexBody,
  chunks: Chunks,
  firstChunk: number,
  first: number,
  step: number,
  assignment: Assignment | undefined,
  startOf: typeof chunkStart,
  take: typeof takeRange,
) {
  return (slot: number) => {
    const chunk = assignment ? take(assignment) : firstChunk + slot;
    const end = startOf(chunks, chunk + 1);
    for (let at = startOf(chunks, chunk); at < end; at++) {
      const result = body(first + at * step);
      if (typeof result === 'object' && result instanceof Promise) return result;
    }
    return undefined;
  };
});

export function counting(body: IndexBody, meter: Meter | undefined): IndexBody {
  return meter ? COUNTING.wrap(body, body, meter, tally) : body;
}

interface ChunkedLoop {
  readonly chunks: Chunks;
  /** The chunk that iteration 0 runs. */
  readonly firstChunk: number;
  readonly first: number;
  readonly step: number;
  readonly assignment?: Assignment;
}

/** A body whose every iteration runs one whole chunk of `body`. */
export function chunked(
  body: IndexBody,
  { chunks, firstChunk, first, step, assignment }: ChunkedLoop,
): IndexBody {
  return CHUNKED.wrap(
    body,
    body,
    chunks,
    firstChunk,
    first,
    step,
    assignment,
    chunkStart,
    takeRange,
  );
}

export function iterationCount(first: number, last: number, step: number): number {
  return first < last ? Math.floor((last - first - 1) / step) + 1 : 0;
}

export function runIndexLoop(
  [first, last, step]: readonly number[],
  body: IndexBody,
  partitioner: Partitioner | undefined,
  meter: Meter | undefined,
): void {
  const counted = counting(body, meter);
  // The chunks' arithmetic is exact only within a safe span.
  const chunks = Number.isSafeInteger(last - first)
    ? chunksFor(partitioner, iterationCount(first, last, step))
    : undefined;
  if (chunks === undefined) return runLoop(first, last, step, counted);
  const assignment = assignmentFor(partitioner, chunks);
  runLoop(0, chunks.count, 1, chunked(counted, { chunks, firstChunk: 0, first, step, assignment }));
}
