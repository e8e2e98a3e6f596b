/**
 * Runs a function over lists, which is what for-each, transform, reduce and the sorting of objects
 * come down to. Shared lists need only a loop over indices. Others are sent out in slices.
 */
import { capture } from '@concrt/scheduler';
import { Template, isShared, runSlicedLoop } from '@concrt/scheduler/internal';
import { chunked, counting, runIndexLoop, type IndexBody } from './index-loop';
import { classOf, copyInto, isTyped, partOf, sliceToSend, type MutableList } from './lists';
import { chunkStart, chunksFor, type Chunks, type Partitioner } from './partitioners';
import { tally, type Meter } from './progress';

type List = MutableList<unknown>;
type Callback = (...values: never[]) => unknown;

type Visit = (...values: unknown[]) => unknown;

/** Indices are the whole list's. `start` is the index of the first element that is here. */
const EACH = new Template(function (body: Visit, items: List, start: number) {
  return (index: number) => body(items[index - start], index);
});

const MAP = new Template(function (body: Visit, items: List, into: List, start: number) {
  return (index: number) => (into[index - start] = body(items[index - start], index));
});

const ZIP = new Template(function (
  body: Visit,
  items: List,
  right: List,
  into: List,
  start: number,
) {
  return (index: number) =>
    (into[index - start] = body(items[index - start], right[index - start], index));
});

/** Here an iteration is a whole chunk, and `into` has an element for each. */
const PER_CHUNK = new Template(function (
  body: Visit,
  items: List,
  into: List,
  start: number,
  chunks: Chunks,
  firstChunk: number,
  meter: Meter | undefined,
  startOf: typeof chunkStart,
  sliceOf: typeof partOf,
  count: typeof tally,
) {
  return (slot: number) => {
    const from = startOf(chunks, firstChunk + slot);
    const to = startOf(chunks, firstChunk + slot + 1);
    into[slot] = body(sliceOf(items, from - start, to - start), firstChunk + slot);
    count(meter, to - from);
    return into[slot];
  };
});

function perItem(
  callback: Callback,
  items: List,
  right: List | undefined,
  into: List | undefined,
  start: number,
): IndexBody {
  const body = callback as Visit;
  if (right) return ZIP.wrap(body, body, items, right, into!, start);
  return into ? MAP.wrap(body, body, items, into, start) : EACH.wrap(body, body, items, start);
}

export interface Sweep {
  readonly kind: 'perItem' | 'perChunk';
  readonly chunks: Chunks | undefined;
  /** The first iteration here, and how many there are: chunks if there are any, else indices. */
  readonly first: number;
  readonly count: number;
  readonly meter: Meter | undefined;
  readonly right: List | undefined;
  /** For chunks: the function that gets each item as its first argument, if nothing else gets any. */
  readonly visitor?: object;
  /** Where results go: a list, or an empty one of the class that the thread should make. */
  readonly into: List | undefined;
}

const startOf = ({ chunks }: Sweep, iteration: number): number =>
  chunks ? chunkStart(chunks, iteration) : iteration;

/** Where an iteration's results begin in `into`. */
function outputOf(sweep: Sweep, iteration: number): number {
  return sweep.kind === 'perChunk' ? iteration : inputOf(sweep, iteration);
}

function bodyFor(sweep: Sweep, body: Callback, items: List, into: List | undefined): IndexBody {
  const { kind, chunks, first, meter, right } = sweep;
  const start = startOf(sweep, first);
  if (kind === 'perChunk') {
    return PER_CHUNK.wrap(
      body,
      body as Visit,
      items,
      into!,
      start,
      chunks!,
      first,
      meter,
      chunkStart,
      partOf,
      tally,
    );
  }
  const each = counting(perItem(body, items, right, into, start), meter);
  return chunks ? chunked(each, { chunks, firstChunk: first, first: 0, step: 1 }) : each;
}

function emptyLike(list: List, length: number): List {
  return isTyped(list) ? new (classOf(list))(length) : new Array<unknown>(length);
}

/** Where an iteration's items begin in the lists that are here. */
function inputOf(sweep: Sweep, iteration: number): number {
  return startOf(sweep, sweep.first + iteration) - startOf(sweep, sweep.first);
}

/** @param items what the items have in common, which the task names so that it travels once */
function taskFor(whole: Sweep, body: Callback, items: readonly unknown[]) {
  const { into } = whole;
  const sweep: Sweep = {
    ...whole,
    right: undefined,
    into: into && (isShared(into) ? into : emptyLike(into, 0)),
  };
  return capture(
    () => [runPart, sweep, body, items],
    (from: number, to: number, lists: unknown[], joining: number) =>
      items && runPart(sweep, body, from, to, lists as List[], joining),
  );
}

function runSliced(sweep: Sweep, body: Callback, items: List, joining?: number): void {
  const { chunks, count, first, into, right } = sweep;
  runSlicedLoop(
    {
      count,
      weight: chunks ? chunks.total / chunks.count : 1,
      firstIndex: chunks ? 0 : first,
      body: bodyFor(sweep, body, items, into),
      items,
      visitor: sweep.kind === 'perItem' && !right ? body : sweep.visitor,
      taskFor: (common) => taskFor(sweep, body, common),
      listsFor(from, to) {
        const [start, end] = [inputOf(sweep, from), inputOf(sweep, to)];
        return {
          items: sliceToSend(items, start, end),
          right: right && sliceToSend(right, start, end),
        };
      },
      absorb: (from, results) => copyInto(into!, outputOf(sweep, from), results),
    },
    joining,
  );
}

/** A thread's slice, which it may cut up further. Returns the results, unless they are shared. */
export function runPart(
  whole: Sweep,
  body: Callback,
  from: number,
  to: number,
  [items, right]: List[],
  joining: number,
): List | undefined {
  const [start, end] = [outputOf(whole, from), outputOf(whole, to)];
  const isOwn = whole.into !== undefined && !isShared(whole.into);
  const into =
    whole.into && (isOwn ? emptyLike(whole.into, end - start) : partOf(whole.into, start, end));
  const sweep = { ...whole, first: whole.first + from, count: to - from, right, into };
  runSliced(sweep, body, items, joining);
  return isOwn ? into : undefined;
}

export interface Lists {
  readonly right?: List;
  /** Left out for none; `true` for a new array. */
  readonly into?: List | true;
}

/** Calls `body` for each element, and returns the list of results, if there is one. */
export function sweepItems(
  body: Callback,
  items: List,
  { right, into: target }: Lists,
  partitioner: Partitioner | undefined,
  meter: Meter | undefined,
): List | undefined {
  const into = target === true ? new Array<unknown>(items.length) : target;
  if ([items, right, into].every((list) => list === undefined || isShared(list))) {
    const each = perItem(body, items, right, into, 0);
    runIndexLoop([0, items.length, 1], each, partitioner, meter);
  } else if (items.length > 0) {
    const chunks = chunksFor(partitioner, items.length);
    const count = chunks?.count ?? items.length;
    runSliced({ kind: 'perItem', chunks, first: 0, count, meter, right, into }, body, items);
  }
  return into;
}

/** Calls `body` with each chunk of a list that is not empty and its number, and returns the results in order. */
export function sweepChunks<Result>(
  body: (chunk: never, number: number) => Result,
  items: List,
  chunks: Chunks,
  meter: Meter | undefined,
  visitor?: object,
): Result[] {
  const { count } = chunks;
  const into = new Array<Result>(count);
  runSliced(
    { kind: 'perChunk', chunks, first: 0, count, meter, right: undefined, into, visitor },
    body,
    items,
  );
  return into;
}
