/**
 * An item of which a body only reads primitives, by fixed keys, travels as just those. Nothing can
 * tell such an excerpt from the item or change it, so it needs no number and no snapshot.
 *
 * It is `Tag.excerpt` and then a value for each key of the reads: a primitive, or another excerpt.
 */
import type { Reads } from '../analysis/item-reads';
import { Cache } from '../base/cache';
import { addressOf } from '../identity/addresses';
import { sharingFor } from '../identity/sharing';
import { types } from '../platform/host';
import { Keys, arrayOf } from './flat-objects';
import { Tag } from './format';
import { readPrimitive, writePrimitive } from './primitives';
import type { Reader, Writer } from './stream';

/** Objects that the body has another way to, by which it could change them. */
type Captured = Pick<ReadonlySet<object>, 'has'>;

function writeParts(writer: Writer, object: object, reads: Reads, captured: Captured): boolean {
  if (types.isProxy(object) || captured.has(object) || addressOf(object)) return false;
  const prototype: unknown = Object.getPrototypeOf(object);
  const isPlain = prototype === Object.prototype;
  const isArray = prototype === Array.prototype && Array.isArray(object);
  if (!isPlain && !isArray && sharingFor(prototype)) return false;
  if (ArrayBuffer.isView(object)) return false;
  if (reads.isIterated && (!isArray || Object.hasOwn(object, Symbol.iterator))) return false;
  writer.int(Tag.excerpt);
  const { keys, parts } = reads;
  for (let at = 0; at < keys.length; at++) {
    const property = Object.getOwnPropertyDescriptor(object, keys[at]);
    if (property ? property.writable === undefined : !isPlain) return false;
    const value: unknown = property?.value;
    if (typeof value === 'function') return false;
    if (typeof value !== 'object' || value === null) writePrimitive(writer, value);
    else if (parts[at] === null || !writeParts(writer, value, parts[at]!, captured)) return false;
  }
  return true;
}

/** Says whether an excerpt would do, and so has been written. */
export function writeExcerpt(
  writer: Writer,
  item: unknown,
  reads: Reads,
  captured: Captured,
): boolean {
  if (typeof item !== 'object' || item === null) return false;
  const start = writer.position;
  if (writeParts(writer, item, reads, captured)) return true;
  writer.rewind(start);
  return false;
}

export class ExcerptReader {
  private static readonly known = new Cache<string, ExcerptReader>();
  private readonly keys: Keys;
  private readonly parts: (ExcerptReader | null)[];

  private constructor(private readonly reads: Reads) {
    this.keys = new Keys(reads.keys, true);
    this.parts = reads.parts.map((part) => part && new ExcerptReader(part));
  }

  static of(json: string): ExcerptReader {
    return this.known.obtain(json, () => new ExcerptReader(JSON.parse(json) as Reads));
  }

  /** @param values room to work in, from `start` on */
  read(reader: Reader, values: unknown[], start: number): object {
    const { parts } = this;
    for (let at = 0; at < parts.length; at++) {
      const tag = reader.int() as Tag;
      values[start + at] =
        tag === Tag.excerpt
          ? parts[at]!.read(reader, values, start + at)
          : readPrimitive(reader, tag);
    }
    if (this.reads.isIterated) return arrayOf(values, start, parts.length);
    return this.keys.make(values, start, Object.prototype);
  }
}
