/** Makes this thread's version of a value that `encoder.ts` wrote. */
import type { Trail } from '../advice/trail';
import { isObject, ownValue } from '../base/objects';
import { bindAndMark } from '../closure/hooks';
import { makeInstance } from '../closure/instances';
import { isPrivateKey, writePrivates, type PrivatePlace } from '../closure/privates';
import { rebuild, type Rebuilt } from '../closure/rebuild';
import { resolveAddress } from '../identity/addresses';
import { currentClass, learnClass } from '../identity/numbering';
import { handleFor, sharingFor } from '../identity/sharing';
import { integerIn } from '../memory/blobs';
import { bufferOfRecord } from '../memory/buffers';
import { followBriefing } from '../packages/briefing';
import { Buffer } from '../platform/host';
import { spanStart, traceCopy } from '../tracing/events';
import { ExcerptReader } from '../values/excerpts';
import { arrayOf, readLayout, type Layout } from '../values/flat-objects';
import {
  Attribute,
  Fill,
  LISTS,
  Lock,
  MAX_DENSE_LENGTH,
  Tag,
  USUAL_ATTRIBUTES,
  isIndex,
} from '../values/format';
import { readKnownText } from '../values/known-texts';
import { unpack, type Packed } from '../values/number-arrays';
import { readPlatformValue } from '../values/platform-values';
import { PoolReader } from '../values/pools';
import { isPrimitiveTag, readPrimitive } from '../values/primitives';
import { applyLock, defineProperty } from '../values/properties';
import { readStack } from '../values/stacks';
import { Reader, copyBytes } from '../values/stream';
import { originalsWithId, type Originals } from '../writes/originals';
import { Snapshots } from '../writes/snapshots';
import { HelperUse } from './kept-helpers';

interface Entry extends Trail {
  readonly tag: Tag;
  object: object;
  /** The function made from the stream. `object` differs if the caller's own class is used. */
  rebuilt: Rebuilt | undefined;
  /** The kind of its latest fill, if it has had one. */
  fill: Fill | undefined;
}

type ViewClass = { BYTES_PER_ELEMENT?: number } & (new (...args: unknown[]) => object);

/** Holds a nested object's place until that has been read. */
const NESTED = {};

function withPrototype(object: object, prototype: unknown): object {
  if (Object.getPrototypeOf(object) === prototype) return object;
  return Object.setPrototypeOf(object, prototype as object | null) as object;
}

class Decoder {
  private readonly reader: Reader;
  /** Each object by its number, and its entry unless it is flat. */
  readonly objects: object[] = [];
  readonly entries = new Map<number, Entry>();
  private readonly pools = new PoolReader();
  private readonly layouts: Layout[] = [];
  /** How many of the snapshots' values are in use. Only work keeps them. */
  private flatValueCount = 0;
  private readonly keys: PropertyKey[] = [];
  /** The arrays that are watched by their keys: they may be billions long, or have getters. */
  private sparse: Set<object> | undefined = undefined;
  readonly root: unknown;
  /** Whether it has rebuilt any function from source. */
  hasCode = false;
  /** The copied classes, by their numbers. */
  readonly classes = new Map<number, object>();
  readonly snapshots: Snapshots;
  readonly helpers = new HelperUse();
  /** The folders of the packages that it has loaded values from. */
  readonly packages = new Set<string>();
  /** The id of its originals, or 0 if a reply cannot name them. */
  id = 0;
  private readonly privatePlaces: PrivatePlace[] = [];
  private readonly privateValues: unknown[] = [];

  /**
   * @param isReadOnly the value is a work function, not a result that its receiver will own
   * @param base the work whose objects it may name
   */
  constructor(
    blob: number,
    label: string,
    private readonly isReadOnly: boolean,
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
      this.fill(this.entries.get(this.reader.int())!, this.reader.int() as Fill);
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

  private value(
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
    entry.object = this.shell(entry);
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

  /** A value that error messages do not tell apart from the object it belongs to. */
  private partOf({ from, key, isVariable }: Trail): unknown {
    return this.value(from, key, isVariable);
  }

  private list(from: Trail): unknown[] {
    const values: unknown[] = [];
    for (let index = 0, length = this.reader.int(); index < length; index++)
      values.push(this.value(from, index));
    return values;
  }

  private shell(entry: Entry): object {
    const { reader } = this;
    switch (entry.tag) {
      case Tag.plain:
        return {};
      case Tag.located:
        return this.helpers.noteLocated(resolveAddress(readKnownText(reader)) as object);
      case Tag.function:
        return this.functionShell(entry);
      case Tag.bound: {
        const [target, self] = [this.partOf(entry), this.value(entry, 'this', true)];
        const args = this.list({ from: entry, key: 'arguments', isVariable: true });
        return bindAndMark({ target, self, args });
      }
      case Tag.classPrototype:
        return ownValue(this.partOf(entry) as object, 'prototype') as object;
      case Tag.shareable:
        return handleFor(this.partOf(entry) as { prototype: object }, reader.int());
      case Tag.sharedBuffer:
        return bufferOfRecord(reader.int());
      case Tag.buffer:
        return this.buffer(entry);
      case Tag.pool:
        return this.pool(entry);
      case Tag.boxed:
        return Object(readPrimitive(reader)) as object;
      case Tag.instance:
        return makeInstance(this.partOf(entry) as object | null);
      case Tag.platform:
        return readPlatformValue(reader);
      default: {
        const prototype = this.partOf(entry);
        return withPrototype(this.slotted(entry), prototype);
      }
    }
  }

  private buffer(trail: Trail): ArrayBuffer {
    const maxByteLength = readPrimitive(this.reader) as number | undefined;
    const bytes = this.reader.bytes();
    const buffer = new ArrayBuffer(bytes.length, { maxByteLength });
    copyBytes(bytes, Buffer.from(buffer));
    this.snapshots.watchBytes(buffer, bytes, trail);
    return buffer;
  }

  private pool(trail: Trail): ArrayBuffer {
    const { buffer, runs } = this.pools.makeNext(this.isReadOnly);
    if (!this.isReadOnly) return buffer;
    for (const { bytes, start, width } of runs)
      this.snapshots.watchBytes(buffer, bytes, trail, start, width);
    return buffer;
  }

  private slotted(entry: Entry): object {
    const { reader } = this;
    switch (entry.tag) {
      case Tag.array:
        // A literal would learn from other arrays, and box the numbers of this one.
        return Array.of();
      case Tag.numbers: {
        const packed = this.partOf(entry) as Packed;
        const array = unpack(packed, this.isReadOnly);
        this.snapshots.packedArrays.set(array, packed);
        return array;
      }
      case Tag.map:
        return new Map();
      case Tag.set:
        return new Set();
      case Tag.date:
        return new Date(reader.float());
      case Tag.regExp: {
        const pattern = new RegExp(
          readPrimitive(reader) as string,
          readPrimitive(reader) as string,
        );
        return Object.assign(pattern, { lastIndex: readPrimitive(reader) });
      }
      case Tag.error:
        return readStack(reader);
      default: {
        const type = Reflect.get(globalThis, readKnownText(reader)) as ViewClass;
        const [buffer, offset, bytes] = [this.partOf(entry), reader.float(), reader.float()];
        const width = type.BYTES_PER_ELEMENT ?? 1;
        if (this.isReadOnly) this.snapshots.noteView(buffer as object, width);
        return new type(
          buffer,
          this.pools.offsetIn(buffer, offset),
          bytes < 0 ? undefined : bytes / width,
        );
      }
    }
  }

  private functionShell(entry: Entry): object {
    const [recipeJson, classNumber] = [readKnownText(this.reader), this.reader.int()];
    const [self, superclass] = [this.value(entry, 'this', true), this.value(entry, 'super', true)];
    const keys = this.list(entry);
    const isHelper =
      this.isReadOnly &&
      entry.from !== undefined &&
      self === undefined &&
      !superclass &&
      keys.length === 0 &&
      !recipeJson.includes('.privates=');
    entry.rebuilt = isHelper ? this.helpers.take(recipeJson, classNumber) : undefined;
    if (entry.rebuilt === undefined) {
      entry.rebuilt = rebuild(recipeJson, { self, superclass, keys });
      if (isHelper) this.helpers.noteMade(recipeJson, classNumber, entry.rebuilt);
    }
    this.hasCode = true;
    const { fn } = entry.rebuilt;
    if (classNumber === 0) return fn;
    const callersOwn = this.isReadOnly ? undefined : currentClass(classNumber);
    if (callersOwn) return callersOwn;
    learnClass(fn, classNumber, !this.isReadOnly);
    this.classes.set(classNumber, fn);
    return fn;
  }

  private fill(entry: Entry, fill: Fill): void {
    const { object } = entry;
    entry.fill = fill;
    if (entry.tag === Tag.function) {
      if (fill !== Fill.upgrade) this.variables(entry, entry.rebuilt!);
      if (fill !== Fill.part) this.functionFill(entry, entry.rebuilt!.fn);
      return;
    }
    if (fill === Fill.upgrade) {
      // The properties come again, in their true order.
      for (const key of Reflect.ownKeys(object)) Reflect.deleteProperty(object, key);
      withPrototype(object, this.partOf(entry));
    }
    switch (entry.tag) {
      case Tag.shareable: {
        const cargo = this.value(entry, 'initialiser', true);
        const sharing = sharingFor(Object.getPrototypeOf(object))!;
        sharing.cargo?.receive(object, cargo);
        return sharing.onArrival?.(object);
      }
      case Tag.array:
        this.elements(object as unknown[], entry);
        break;
      case Tag.map: {
        const items = this.list(entry);
        for (let at = 0; at < items.length; at += 2) {
          Map.prototype.set.call(object, items[at], items[at + 1]);
        }
        break;
      }
      case Tag.set:
        for (const item of this.list(entry)) Set.prototype.add.call(object, item);
    }
    this.properties(object, entry, fill === Fill.part ? Attribute.configurable : 0);
  }

  private variables(entry: Entry, { fn, names, bind }: Rebuilt): void {
    const { snapshots, helpers } = this;
    const values = names.map((name) => this.value(entry, name, true));
    const isKept = helpers.isTaken(fn);
    if (!isKept)
      bind(values, (key) => snapshots.refuseAssignment({ from: entry, key, isVariable: true }));
    const name = readPrimitive(this.reader);
    const isRenamed = name !== undefined && name !== ownValue(fn, 'name');
    if (isRenamed && !isKept) Object.defineProperty(fn, 'name', { value: name });
    if (isKept) helpers.checkVariables(fn, values, isRenamed);
  }

  private functionFill(entry: Entry, fn: object): void {
    const { helpers } = this;
    const isKept = helpers.isTaken(fn);
    // A kept helper must not be changed: an enclosing copy may be using it.
    const isBare = this.functionMembers(entry, isKept ? function () {} : fn);
    if (isKept) helpers.checkMembers(fn, isBare);
    else if (!isBare) helpers.refuse(fn);
  }

  /** Gives a function its parent and properties, and the same for its prototype. True if none. */
  private functionMembers(entry: Entry, fn: object): boolean {
    const parent = this.value(entry, 'super', true);
    if (parent !== undefined) withPrototype(fn, parent);
    const isBare = this.members(fn, entry) && parent === undefined;
    if (this.reader.int() === 0) return isBare;
    const trail = { from: entry, key: 'prototype', isVariable: false };
    const above = this.partOf(trail);
    const prototype = withPrototype(ownValue(fn, 'prototype') as object, above);
    return this.members(prototype, trail) && isBare && above === Object.prototype;
  }

  private members(holder: object, trail: Trail): boolean {
    const deleted = this.list(trail) as string[];
    for (const key of deleted) Reflect.deleteProperty(holder, key);
    return this.properties(holder, trail) && deleted.length === 0;
  }

  private elements(array: unknown[], from: Trail): void {
    const length = this.reader.int() >>> 0;
    for (let index = 0; index < length;) {
      const tag = this.reader.int() as Tag;
      if (tag === Tag.holes) {
        index += this.reader.int() >>> 0;
        if (length > MAX_DENSE_LENGTH) (this.sparse ??= new Set()).add(array);
      } else {
        array[index] = this.value(from, index++, false, tag);
      }
    }
    array.length = length;
  }

  private key(): PropertyKey {
    const number = this.reader.int();
    if (number >= 0) return this.keys[number];
    this.keys.push(readPrimitive(this.reader) as PropertyKey);
    return this.keys.at(-1)!;
  }

  /** @returns whether the object was left as it was */
  private properties(object: object, from: Trail, addedAttributes = 0): boolean {
    const total = this.reader.int();
    for (let count = total; count > 0; count--) {
      const key = this.key();
      const attributes = this.reader.int() | addedAttributes;
      const values = [this.value(from, key)];
      if (attributes & Attribute.accessor) values.push(this.value(from, key));
      if (isPrivateKey(key)) {
        this.privatePlaces.push([object, key]);
        this.privateValues.push(values[0]);
      } else if (attributes === USUAL_ATTRIBUTES && !(key in object)) {
        // Assignment is quicker, but would meet an inherited setter such as `__proto__`.
        (object as Record<PropertyKey, unknown>)[key] = values[0];
      } else {
        defineProperty(object, { key, attributes, values });
        if (Array.isArray(object) && isIndex(key)) (this.sparse ??= new Set()).add(object);
      }
    }
    const lock = this.reader.int();
    applyLock(object, lock);
    return total === 0 && lock === Lock.none;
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
