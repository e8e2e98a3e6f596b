/** Makes this thread's version of a value that `encoder.ts` wrote. */
import type { Trail } from '../advice/trail';
import { isObject, ownValue } from '../base/objects';
import { writePrivates, type PrivatePlace } from '../closure/privates';
import { integerIn } from '../memory/blobs';
import { followBriefing } from '../packages/briefing';
import { spanStart, traceCopy } from '../tracing/events';
import { ExcerptReader } from '../values/excerpts';
import { arrayOf, readLayout, type Layout } from '../values/flat-objects';
import { Fill, LISTS, Tag } from '../values/format';
import { readKnownText } from '../values/known-texts';
import { PoolReader } from '../values/pools';
import { isPrimitiveTag, readPrimitive } from '../values/primitives';
import { Reader } from '../values/stream';
import { originalsWithId, type Originals } from '../writes/originals';
import { Snapshots } from '../writes/snapshots';
import type { Decoding, Entry } from './decoding';
import { HelperUse } from './kept-helpers';
import { readFill } from './read-fills';
import { readShell } from './read-shells';

/** Holds a nested object's place until that has been read. */
const NESTED = {};

class Decoder implements Decoding {
  readonly reader: Reader;
  /** Each object by its number, and its entry unless it is flat. */
  readonly objects: object[] = [];
  readonly entries = new Map<number, Entry>();
  readonly pools = new PoolReader();
  private readonly layouts: Layout[] = [];
  /** How many of the snapshots' values are in use. Only work keeps them. */
  private flatValueCount = 0;
  private readonly keys: PropertyKey[] = [];
  /** The arrays that are watched by their keys: they may be billions long, or have getters. */
  private sparse: Set<object> | undefined = undefined;
  readonly root: unknown;
  hasCode = false;
  readonly classes = new Map<number, object>();
  readonly snapshots: Snapshots;
  readonly helpers = new HelperUse();
  /** The folders of the packages that it has loaded values from. */
  readonly packages = new Set<string>();
  /** The id of its originals, or 0 if a reply cannot name them. */
  id = 0;
  private readonly privatePlaces: PrivatePlace[] = [];
  private readonly privateValues: unknown[] = [];

  /** @param base the work whose objects it may name */
  constructor(
    blob: number,
    label: string,
    readonly isReadOnly: boolean,
    private readonly originals: readonly Originals[] = [],
    private readonly base?: DecodedWork,
  ) {
    this.snapshots = new Snapshots(base?.snapshots);
    const start = spanStart();
    this.reader = new Reader(blob);
    this.reader.trailer(() => {
      this.pools.read(this.reader);
      while (!this.reader.isAtEnd) this.packages.add(followBriefing(readKnownText(this.reader)));
    });
    this.root = this.value(undefined, label);
    while (!this.reader.isAtEnd) {
      readFill(this, this.entries.get(this.reader.int())!, this.reader.int() as Fill);
    }
    if (this.privatePlaces.length > 0) writePrivates(this.privatePlaces, this.privateValues);
    if (start !== 0) traceCopy('in', blob, isReadOnly, start);
  }

  watch(entry: Entry): void {
    if (entry.fill === undefined || entry.tag === Tag.shareable) return;
    if (entry.tag === Tag.function && entry.fill === Fill.part) return;
    // A sparse array is watched by its keys, since it may be billions long.
    const tag = this.sparse?.has(entry.object) ? Tag.plain : entry.tag;
    this.snapshots.watch(entry.object, tag, entry, entry.fill === Fill.part);
    const prototype = entry.rebuilt && ownValue(entry.object, 'prototype');
    if (!isObject(prototype)) return;
    this.snapshots.watch(prototype, Tag.plain, {
      from: entry,
      key: 'prototype',
      isVariable: false,
    });
  }

  value(
    from: Trail | undefined,
    key: PropertyKey,
    isVariable = false,
    tag = this.reader.int() as Tag,
  ): unknown {
    if (isPrimitiveTag(tag)) return readPrimitive(this.reader, tag);
    if (tag === Tag.seen) return this.objects[this.reader.int()];
    if (tag === Tag.flat) return this.flat(from, key, isVariable, this.layout());
    if (tag === Tag.flatArray) return this.flat(from, key, isVariable, undefined);
    if (tag === Tag.original) return this.original(from, key, isVariable);
    if (tag === Tag.lists) return this.lists();
    if (tag === Tag.answerable) {
      this.id = this.reader.int();
      return this.value(from, key, isVariable);
    }
    const entry: Entry = {
      from,
      key,
      isVariable,
      tag,
      object: this,
      rebuilt: undefined,
      fill: undefined,
    };
    entry.object = readShell(this, entry);
    this.entries.set(this.objects.push(entry.object) - 1, entry);
    return entry.object;
  }

  /** A negative id says that a copy follows, for a thread that lacks the original. */
  private original(from: Trail | undefined, key: PropertyKey, isVariable: boolean): unknown {
    const [id, number] = [this.reader.int(), this.reader.int()];
    if (this.base) return this.base.objects[number];
    const copy = id < 0 ? this.value(from, key, isVariable) : undefined;
    return originalsWithId(this.originals, Math.abs(id))?.at(number) ?? copy;
  }

  private lists(): unknown[] {
    const { reader } = this;
    return Array.from({ length: reader.int() }, () => {
      const [key, tag] = [reader.text(), reader.int() as Tag];
      if (tag !== Tag.list) return this.value(LISTS, key, true, tag);
      return this.bareList({ from: LISTS, key, isVariable: true });
    });
  }

  private bareList(from: Trail): unknown[] {
    const { reader } = this;
    const reads = readPrimitive(reader) as string | undefined;
    const [excerpts, values] = [reads === undefined ? reads : ExcerptReader.of(reads), []];
    const list = new Array<unknown>(reader.int());
    for (let index = 0; index < list.length; index++) {
      const tag = reader.int() as Tag;
      if (tag === Tag.excerpt) list[index] = excerpts!.read(reader, values, 0);
      else if (tag !== Tag.holes) list[index] = this.value(from, index, false, tag);
    }
    return list;
  }

  private layout(): Layout {
    const { layouts, reader } = this;
    const number = reader.int();
    if (number >= 0) return layouts[number];
    layouts.push(readLayout(reader, () => this.value(undefined, '')));
    return layouts.at(-1)!;
  }

  /** @param layout undefined for an array */
  private flat(
    from: Trail | undefined,
    key: PropertyKey,
    isVariable: boolean,
    layout: Layout | undefined,
  ): object {
    const { snapshots, isReadOnly, reader } = this;
    const values = snapshots.flatValues;
    const size = layout ? layout.keys.names.length : reader.int();
    const start = this.flatValueCount;
    let hasNested = false;
    for (let at = start; at < start + size; at++) {
      const tag = reader.int() as Tag;
      hasNested ||= tag === Tag.nested;
      values[at] = tag === Tag.nested ? NESTED : readPrimitive(reader, tag);
    }
    const object = layout
      ? layout.keys.make(values, start, layout.prototype)
      : arrayOf(values, start, size);
    this.objects.push(object);
    if (!isReadOnly && !hasNested) return object;
    const snapshot = { object, layout, size, from, key, isVariable };
    if (isReadOnly) snapshots.flats.push(snapshot);
    this.flatValueCount += size;
    for (let index = 0; hasNested && index < size; index++) {
      if (values[start + index] !== NESTED) continue;
      const inner = layout ? layout.keys.names[index] : index;
      object[inner] = values[start + index] = this.value(snapshot, inner);
    }
    if (!isReadOnly) this.flatValueCount = start;
    return object;
  }

  partOf({ from, key, isVariable }: Trail): unknown {
    return this.value(from, key, isVariable);
  }

  list(from: Trail): unknown[] {
    const values: unknown[] = [];
    for (let index = 0, length = this.reader.int(); index < length; index++)
      values.push(this.value(from, index));
    return values;
  }

  noteSparse(array: object): void {
    (this.sparse ??= new Set()).add(array);
  }

  setPrivateLater(place: PrivatePlace, value: unknown): void {
    this.privatePlaces.push(place);
    this.privateValues.push(value);
  }

  key(): PropertyKey {
    const number = this.reader.int();
    if (number >= 0) return this.keys[number];
    this.keys.push(readPrimitive(this.reader) as PropertyKey);
    return this.keys.at(-1)!;
  }
}

export type DecodedWork = Pick<
  Decoder,
  'root' | 'id' | 'hasCode' | 'classes' | 'packages' | 'snapshots' | 'objects' | 'entries'
>;

/** @param hasOutline its code can write to nothing but the properties of a view or a function */
export function decodeWork(
  blob: number,
  label: string,
  hasOutline: boolean,
  base?: DecodedWork,
): DecodedWork {
  for (;;) {
    const decoder = new Decoder(blob, label, true, undefined, base);
    if (!decoder.helpers.isSound) continue;
    decoder.helpers.finish();
    for (const entry of decoder.entries.values())
      if (!hasOutline || entry.tag === Tag.view || entry.rebuilt) decoder.watch(entry);
    return decoder;
  }
}

/**
 * A value for the caller to own, made of the caller's own classes.
 * @param originals those of the work that it may be a reply to
 */
export function decode(blob: number, originals?: readonly Originals[]): unknown {
  if (blob < 0) return integerIn(blob);
  const reader = new Reader(blob);
  const tag = reader.int() as Tag;
  if (isPrimitiveTag(tag)) return readPrimitive(reader, tag);
  return new Decoder(blob, 'result', false, originals).root;
}

/** A set-up is this thread's own, to run and to change as it likes. */
export function decodeSetUp(blob: number): Pick<Decoder, 'root' | 'packages'> {
  return new Decoder(blob, '', false);
}
