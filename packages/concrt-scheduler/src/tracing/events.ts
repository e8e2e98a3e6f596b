/** What a trace shows: a lane for each thread, with spans and instants on it. */
import { contextId } from '../memory/arena';
import { bytesIn } from '../memory/blobs';
import { ROOT_CONTEXT } from '../memory/layout';
import { sharedClock } from '../platform/timer';
import { appendEvent, isTracing } from './file';

export type Category = 'task' | 'steal' | 'block' | 'copy';

/** Shorter work would be outweighed by its own event, and there can be millions of pieces. */
const SHORTEST_SPAN_MS = 0.05;

let hasLane = false;

const microseconds = (milliseconds: number): number => Math.round(milliseconds * 1000);

export function laneName(context: number): string {
  return context === ROOT_CONTEXT ? 'main' : `worker ${context}`;
}

/** When a span begins, or 0 if there is no trace. */
export function spanStart(): number {
  return isTracing() ? sharedClock() : 0;
}

export function isLongEnough(start: number): boolean {
  return start !== 0 && sharedClock() - start >= SHORTEST_SPAN_MS;
}

function record(event: object): void {
  if (!hasLane) {
    hasLane = true;
    appendEvent({ ph: 'M', name: 'thread_name', args: { name: laneName(contextId) } });
  }
  appendEvent(event);
}

/** Records what this thread did between two readings of `spanStart`. */
export function recordSpan(
  cat: Category,
  name: string,
  args: object,
  start: number,
  end = sharedClock(),
): void {
  const ts = microseconds(start);
  record({ ph: 'X', cat, name, ts, dur: microseconds(end) - ts, args });
}

export function recordInstant(cat: Category, name: string, args: object): void {
  record({ ph: 'i', s: 't', cat, name, ts: microseconds(sharedClock()), args });
}

/** Records an encoding or a decoding: any of a work function, and a long one of a value. */
export function traceCopy(way: 'out' | 'in', blob: number, isWork: boolean, start: number): void {
  if (!isWork && !isLongEnough(start)) return;
  const name = `copy ${isWork ? 'a closure' : 'a value'} ${way}`;
  recordSpan('copy', name, { bytes: bytesIn(blob) }, start);
}
