/** Walks a value and all that it can reach, and writes it in the form that `format.ts` describes. */
import { refusalError } from '../advice/messages';
import type { Trail } from '../advice/trail';
import type { Analysis } from '../analysis/analysis';
import type { Reads } from '../analysis/item-reads';
import type { Demand } from '../analysis/uses';
import { classOf, isObject } from '../base/objects';
import { Refusal } from '../closure/refusal';
import { addressOf } from '../identity/addresses';
import { blobOfInteger } from '../memory/blobs';
import { release } from '../memory/records';
import { briefingFor } from '../packages/briefing';
import { types } from '../platform/host';
import { spanStart, traceCopy } from '../tracing/events';
import { writeExcerpt } from '../values/excerpts';
import { FlatWriter } from '../values/flat-objects';
import { Fill, LISTS, Tag } from '../values/format';
import { writeKnownText } from '../values/known-texts';
import { looksNumeric } from '../values/number-arrays';
import { PoolWriter } from '../values/pools';
import { writePrimitive } from '../values/primitives';
import { Writer } from '../values/stream';
import type { Originals } from '../writes/originals';
import type { Encoding, Entry, Purpose } from './encoding';
import { writeFill } from './fills';
import { MirrorRefused, refuseMirror } from './mirrors';
import { CALLED, NARROWED, VIEWED, WHOLE, planFor, type Plan, type Planning } from './plans';
import { PrivateBatch } from './private-batch';
import { replacementTravels, warnOfReplacements } from './replacements';
import { writeShell } from './shells';

/** The id of some originals, and an object's number among them. */
export type Place = readonly [id: number, number: number];

/** For a reply: the objects that the receiver has the originals of. */
export interface Received {
  /** Other threads may read the reply too, so it needs a copy of each beside its number. */
  readonly isPublic: boolean;
  placeOf(object: object): Place | undefined;
}

/** A value needs all of an object of which its base has only a part. */
export class SentInPart extends Error {}

export interface EncodeOptions {
  /** Gets the objects that were written, for decoding a reply. */
  readonly originals?: Originals;
  readonly received?: Received;
  /** Work that the receiver has a copy of, and whose objects are therefore only named. */
  readonly base?: Originals;
  /** All that the base does with the elements of the lists. */
  readonly reads?: Reads | null;
}

/** Flat objects inside others are written by recursion. */
const MAX_NESTING = 8;
const NO_OPTIONS: EncodeOptions = {};

function travelsAsWork(replacement: object): boolean {
  return replacementTravels(replacement, (value) => release(encode(value, '')));
}

/** Whether enough of an object was written for another use of it. */
function meets({ plan, parts, hasFill }: Entry, demand: Demand): boolean {
  if (plan.tag === Tag.function) return hasFill || demand.isOnlyCalled;
  if (plan.tag === Tag.view) return hasFill;
  return parts ? parts.has(demand) : plan.tag !== Tag.pool;
}

/** The buffer that an object is or views, if a mirror has been written in its place. */
function mirroredIn(entries: ReadonlyMap<object, unknown>, object: object): object | undefined {
  const buffer = ArrayBuffer.isView(object) ? object.buffer : object;
  const entry = entries.get(buffer) as Entry | number | undefined;
  return typeof entry === 'object' && 'mirror' in entry.plan ? buffer : undefined;
}

class Encoder implements Encoding {
  readonly writer = new Writer();
  private readonly flatWriter = new FlatWriter(this.writer, (prototype) =>
    this.value(prototype, undefined, ''),
  );
  private nestingLeft: number;
  /** A flat object needs only its number. */
  private readonly entries = new Map<object, Entry | number>();
  private readonly fills: (readonly [Entry, Fill, Demand])[] = [];
  private readonly keyNumbers = new Map<PropertyKey, number>();
  private readonly mentioned: number[] = [];

  readonly packages = new Set<string>();
  readonly texts: Analysis[] = [];
  readonly privates = new PrivateBatch();
  readonly pools = new PoolWriter();
  readonly isWork: boolean;
  private readonly planning: Planning;

  constructor(
    readonly purpose: Purpose,
    private readonly options: EncodeOptions,
  ) {
    this.isWork = purpose === 'work' || purpose === 'loop';
    this.nestingLeft = purpose === 'salvage' ? 0 : MAX_NESTING;
    this.planning = {
      isSetUp: purpose === 'setUp',
      isWork: this.isWork,
      travels: this.isWork ? travelsAsWork : undefined,
    };
  }

  encode(root: unknown, label: string): number {
    this.begin();
    this.value(root, undefined, label, this.isWork ? CALLED : WHOLE);
    return this.finish();
  }

  encodeLists(lists: readonly unknown[], names: readonly string[]): number {
    const { writer } = this;
    this.begin();
    writer.int(Tag.lists);
    writer.int(lists.length);
    if (this.options.originals) this.options.originals.lists = [lists, names];
    lists.forEach((list, at) => {
      writer.text(names[at]);
      const isBare = Array.isArray(list) && Object.getPrototypeOf(list) === Array.prototype;
      if (isBare && !looksNumeric(list)) this.elements(list, names[at]);
      else this.value(list, LISTS, names[at], typeof list === 'function' ? CALLED : WHOLE, true);
    });
    return this.finish();
  }

  private elements(list: readonly unknown[], key: string): void {
    const from: Trail = { from: LISTS, key, isVariable: true };
    const { base, reads } = this.options;
    this.writer.int(Tag.list);
    writePrimitive(this.writer, base && reads ? JSON.stringify(reads) : undefined);
    this.writer.int(list.length);
    for (let index = 0; index < list.length; index++) {
      const value = list[index];
      if (base && reads && writeExcerpt(this.writer, value, reads, base.written)) continue;
      if (value === undefined && !(index in list)) this.writer.int(Tag.holes);
      else this.value(value, from, index);
    }
  }

  private begin(): void {
    const { originals } = this.options;
    if (!originals) return;
    this.writer.int(Tag.answerable);
    this.writer.int(originals.id);
  }

  private finish(): number {
    const { originals } = this.options;
    for (const [entry, fill, demand] of this.fills) writeFill(this, entry, fill, demand);
    this.trailer();
    if (originals) originals.written = this.entries;
    if (this.isWork) warnOfReplacements(this.texts);
    return this.writer.finish(this.mentioned);
  }

  /** Last, when all of the views and functions are known. The stream's final word says where it begins. */
  private trailer(): void {
    const start = this.writer.position;
    this.pools.write(this.writer);
    for (const root of this.packages) writeKnownText(this.writer, briefingFor(root, this.isWork));
    this.writer.int(this.writer.position - start);
  }

  value(
    value: unknown,
    from: Trail | undefined,
    key: PropertyKey,
    demand = WHOLE,
    isVariable = false,
  ): void {
    if (!isObject(value)) return writePrimitive(this.writer, value);
    if (this.options.received && this.original(value, this.options.received)) return;
    const seen = this.entries.get(value);
    if (typeof seen === 'number') return this.mention(seen);
    if (!seen && this.options.base && this.based(value, demand, this.options.base)) return;
    const mayBeFlat = !seen && demand.whole && typeof value === 'object';
    if (mayBeFlat && this.flat(value, from, key, isVariable)) return;
    this.planned(value, seen, from, key, demand, isVariable);
  }

  /** Says whether the object was flat, and so has been written. */
  private flat(
    object: object,
    from: Trail | undefined,
    key: PropertyKey,
    isVariable: boolean,
  ): boolean {
    if (types.isProxy(object) || addressOf(object)) return false;
    const { entries, flatWriter } = this;
    const { nested } = flatWriter;
    const start = nested.length;
    if (!flatWriter.write(object, this.nestingLeft > 0)) return false;
    entries.set(object, entries.size);
    const end = nested.length;
    if (end === start) return true;
    const trail = { from, key, isVariable, object };
    this.nestingLeft--;
    for (let at = start; at < end; at += 2)
      this.value(nested[at + 1], trail, nested[at] as PropertyKey);
    this.nestingLeft++;
    while (nested.length > start) nested.pop();
    return true;
  }

  private planned(
    value: object,
    seen: Entry | undefined,
    from: Trail | undefined,
    key: PropertyKey,
    demand: Demand,
    isVariable: boolean,
  ): void {
    let plan: Plan | undefined;
    try {
      if (!seen || (seen.parts && !seen.parts.has(demand)))
        plan = planFor(value, demand, this.planning, isVariable ? undefined : from?.object);
    } catch (error) {
      if (this.purpose === 'salvage') return writePrimitive(this.writer, undefined);
      throw error instanceof Refusal
        ? refusalError(error, { from, key, isVariable }, value)
        : error;
    }
    if (seen) this.revisit(seen, plan, demand);
    else
      this.visit(
        {
          from,
          key,
          isVariable,
          object: value,
          plan: plan!,
          number: -1,
          parts: undefined,
          hasFill: false,
        },
        demand,
      );
  }

  /** Says whether the object's number is all that the receiver needs. */
  private original(object: object, received: Received): boolean {
    const place = received.placeOf(object);
    if (place === undefined) return false;
    this.name(received.isPublic ? -place[0] : place[0], place[1]);
    return !received.isPublic;
  }

  /** The same for an object of the base. */
  private based(object: object, demand: Demand, base: Originals): boolean {
    const written = base.written.get(object) as Entry | number | undefined;
    if (written === undefined) return false;
    if (typeof written === 'object') {
      const { tag } = written.plan;
      if (tag === Tag.located || tag === Tag.shareable) return false;
      if (!meets(written, demand) || mirroredIn(base.written, object)) throw new SentInPart();
    }
    this.name(base.id, typeof written === 'object' ? written.number : written);
    return true;
  }

  private name(id: number, number: number): void {
    this.writer.int(Tag.original);
    this.writer.int(id);
    this.writer.int(number);
  }

  private visit(entry: Entry, demand: Demand): void {
    this.writer.int(entry.plan.tag);
    // What is nested in a shell could lead back to its object, which has no number yet.
    const { nestingLeft } = this;
    this.nestingLeft = 0;
    writeShell(this, entry, demand);
    this.nestingLeft = nestingLeft;
    entry.number = this.entries.size;
    this.entries.set(entry.object, entry);
    if (entry.plan === NARROWED) entry.parts = new Set([demand]);
    if (entry.plan.tag === Tag.function) {
      entry.hasFill = !this.isWork || !demand.isOnlyCalled || entry.plan.analysis.showsItself;
      return void this.fills.push([entry, entry.hasFill ? Fill.whole : Fill.part, demand]);
    }
    const hasFill = entry.plan.tag >= Tag.bound || entry.plan.tag === Tag.shareable;
    if (hasFill) this.fills.push([entry, entry.parts ? Fill.part : Fill.whole, demand]);
    if (entry.plan.tag === Tag.view) this.fillViewIfNamed(entry, demand);
    if (entry.plan.tag !== Tag.instance) return;
    this.privates.expect(entry.object);
    if (this.purpose !== 'salvage') this.flatWriter.noteInstance(entry.object);
  }

  /** Listing a view's named properties is slow, so it is spared for code that only indexes it. */
  private fillViewIfNamed(entry: Entry, demand: Demand): void {
    const isNamed = (key: string) => !(key in entry.object) || Object.hasOwn(entry.object, key);
    if (entry.hasFill || !(demand.escapes || [...demand.properties.keys()].some(isNamed))) return;
    entry.hasFill = true;
    this.fills.push([entry, Fill.whole, demand]);
  }

  private mention(number: number): void {
    this.writer.int(Tag.seen);
    this.writer.int(number);
  }

  /** An object that was sent in part gets another fill when more of it turns out to be needed. */
  private revisit(entry: Entry, plan: Plan | undefined, demand: Demand): void {
    const mirrored = !demand.isOnlyRead && mirroredIn(this.entries, entry.object);
    if (mirrored) refuseMirror(mirrored);
    this.mention(entry.number);
    if (entry.plan.tag === Tag.view) this.fillViewIfNamed(entry, demand);
    if (entry.plan.tag === Tag.function && !entry.hasFill && !demand.isOnlyCalled) {
      entry.hasFill = true;
      this.fills.push([entry, Fill.upgrade, demand]);
    }
    if (entry.plan.tag === Tag.pool && demand !== VIEWED)
      this.pools.cover(new Uint8Array(entry.object as ArrayBuffer));
    if (plan === undefined) return;
    if (plan === NARROWED) entry.parts!.add(demand);
    else entry.parts = undefined;
    this.fills.push([entry, entry.parts ? Fill.part : Fill.upgrade, demand]);
  }

  travels(value: unknown): boolean {
    try {
      const object = isObject(value) ? (classOf(value) ?? value) : undefined;
      if (object && !this.entries.has(object)) planFor(object, WHOLE, this.planning);
      return true;
    } catch {
      return false;
    }
  }

  prototype({ object, from, key, isVariable }: Entry): void {
    let prototype: unknown = Object.getPrototypeOf(object);
    while (this.purpose === 'salvage' && !this.travels(prototype)) {
      prototype = Object.getPrototypeOf(prototype);
    }
    this.value(prototype, from, key, WHOLE, isVariable);
  }

  record(record: number): void {
    this.mentioned.push(record);
    this.writer.int(record);
  }

  list(values: readonly unknown[], from: Trail): void {
    this.writer.int(values.length);
    values.forEach((value, index) => this.value(value, from, index));
  }

  key(key: PropertyKey): void {
    const number = this.keyNumbers.get(key);
    this.writer.int(number ?? -1);
    if (number !== undefined) return;
    this.keyNumbers.set(key, this.keyNumbers.size);
    writePrimitive(this.writer, key);
  }
}

/** Each new start has one more buffer that gets no mirror. */
function withMirrors(write: () => number): number {
  for (;;) {
    try {
      return write();
    } catch (error) {
      if (!(error instanceof MirrorRefused)) throw error;
    }
  }
}

/**
 * Encodes a value into a new blob, which the caller holds.
 * @param label what error messages call the value
 * @throws CaptureError if some part of it cannot travel
 */
export function encode(
  value: unknown,
  label: string,
  purpose: Purpose = 'value',
  options = NO_OPTIONS,
): number {
  if (isObject(value)) {
    const start = spanStart();
    const blob = withMirrors(() => new Encoder(purpose, options).encode(value, label));
    if (start !== 0) traceCopy('out', blob, purpose === 'work' || purpose === 'loop', start);
    return blob;
  }
  const small = blobOfInteger(value);
  if (small !== 0) return small;
  const writer = new Writer();
  writePrimitive(writer, value);
  return writer.finish([]);
}

/**
 * The same for lists that the library has made, which need no looking into. They decode as an array.
 * @param names what error messages call each
 * @throws SentInPart
 */
export function encodeLists(
  lists: readonly unknown[],
  names: readonly string[],
  purpose: Purpose,
  options: EncodeOptions,
): number {
  const start = spanStart();
  const blob = withMirrors(() => new Encoder(purpose, options).encodeLists(lists, names));
  if (start !== 0) traceCopy('out', blob, purpose === 'loop', start);
  return blob;
}
