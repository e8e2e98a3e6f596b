/** Where a chain's items come from. */
import { describeValue } from '@concrt/scheduler/internal';
import { isTyped, sliceToSend } from '../algorithms/lists';
import { openText, type TextFile, type TextSettings } from '../lines/files';
import { pipedLines } from '../lines/pipes';
import { segmentOf } from '../lines/segments';
import type { Part, Span } from './recipe';

/** Its parts can be had in any order. */
export type Divisible =
  | { readonly kind: 'list'; readonly items: ArrayLike<unknown> }
  | { readonly kind: 'range'; readonly span: Span }
  | { readonly kind: 'file'; readonly file: TextFile };

/** Only the caller can read it, from the start on. */
export type Sequential =
  | { readonly kind: 'iterable'; readonly items: Iterable<unknown> }
  | { readonly kind: 'stream'; readonly items: AsyncIterable<unknown> };

/** A path is opened, and a Set or a Map is listed, only when the chain runs. */
export type Source =
  Divisible | Sequential | { readonly kind: 'lines'; readonly settings: TextSettings };

export const isDivisible = (source: Source): source is Divisible =>
  source.kind === 'list' || source.kind === 'range' || source.kind === 'file';

/** @param what how error messages call it */
export function sourceOf(items: unknown, what: string): Source {
  if (Array.isArray(items) || isTyped(items)) return { kind: 'list', items };
  const object = Object(items) as object;
  if (Symbol.iterator in object) return { kind: 'iterable', items: items as Iterable<unknown> };
  if (Symbol.asyncIterator in object)
    return { kind: 'stream', items: items as AsyncIterable<unknown> };
  const cure = 'then' in object ? ' Await the promise first.' : '';
  throw new TypeError(`${what} must be iterable, but are ${describeValue(items)}.${cure}`);
}

/** @param mayBlock whether this thread may wait for a pipe */
export function open(source: Source, mayBlock: boolean): Divisible | Sequential {
  if (source.kind === 'iterable' && 'size' in Object(source.items))
    return { kind: 'list', items: [...source.items] };
  if (source.kind !== 'lines') return source;
  const file = openText(source.settings);
  if (file) return { kind: 'file', file };
  const items = pipedLines(source.settings);
  return mayBlock ? { kind: 'iterable', items } : { kind: 'stream', items };
}

/** In items, or for a file in bytes. */
export function sizeOf(source: Divisible | Sequential): number {
  if (source.kind === 'list') return source.items.length;
  if (source.kind === 'range') return source.span.count;
  return source.kind === 'file' ? source.file.size : Infinity;
}

/** A part that can travel alone. */
export function cut(source: Divisible, from: number, to: number): Part {
  if (source.kind === 'list') return { items: sliceToSend(source.items, from, to) };
  if (source.kind === 'file') return { segment: segmentOf(source.file, from, to) };
  const { first, step } = source.span;
  return { span: { first: first + from * step, step, count: to - from } };
}

/** The most bytes of strings and buffers that are read ahead in one batch. */
export const HEAVIEST_BATCH = 2 ** 22;

const bytesIn = (value: unknown): number =>
  typeof value === 'string' ? value.length : ArrayBuffer.isView(value) ? value.byteLength : 0;

/** Roughly an item's bytes. Only the first few members of an object are looked at. */
export function weightOf(item: unknown): number {
  if (typeof item !== 'object' || item === null || ArrayBuffer.isView(item)) return bytesIn(item);
  if (Array.isArray(item)) return item.length * (8 + bytesIn(item[0]));
  let weight = 0;
  let looks = 8;
  for (const key in item) {
    weight += bytesIn(Object.getOwnPropertyDescriptor(item, key)?.value);
    if (--looks === 0) break;
  }
  return weight;
}
