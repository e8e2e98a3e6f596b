/** Writes a value and all that it can reach, in the form that `format.ts` describes. */
import { refusalError } from '../advice/messages';
import type { Trail } from '../advice/trail';
import type { Analysis } from '../analysis/analysis';
import { makeDemand, type Demand } from '../analysis/uses';
import { classOf, isObject, isUserVisibleParent, ownValue } from '../base/objects';
import { isPrivateKey, privateClassesOf } from '../closure/privates';
import { Refusal } from '../closure/refusal';
import { Overlay } from '../closure/replaced-builtins';
import { addressOf, builtinBehind, type Address } from '../identity/addresses';
import { packageOf } from '../identity/entries';
import { isModuleLike } from '../identity/module-objects';
import { numberOfClass } from '../identity/numbering';
import { isOwnValue } from '../identity/own-values';
import { sharingFor } from '../identity/sharing';
import { blobOfInteger } from '../memory/blobs';
import { recordOfBuffer } from '../memory/buffers';
import { release } from '../memory/records';
import { briefingFor } from '../packages/briefing';
import { vetOwnValue } from '../packages/own-objects';
import { tracksLength } from '../platform/exotic-objects';
import { types } from '../platform/host';
import { spanStart, traceCopy } from '../tracing/events';
import { canNarrow, classify } from '../values/classify';
import { FlatWriter } from '../values/flat-objects';
import {
  Attribute,
  Fill,
  Lock,
  Tag,
  entriesInTurn,
  indicesOf,
  namedKeysOf,
  propertyKeys,
} from '../values/format';
import { pack, type Packed } from '../values/number-arrays';
import { writePlatformValue } from '../values/platform-values';
import { writePrimitive } from '../values/primitives';
import {
  deletedMethods,
  describeProperty,
  fixedLength,
  isDeclared,
  isOrdinaryElement,
  lockOf,
} from '../values/properties';
import { writeStack } from '../values/stacks';
import { Writer } from '../values/stream';
import type { Originals } from '../writes/originals';
import { vetWrites } from '../writes/visible-writes';
import { planFunction, type FunctionPlan, type SourcePlan } from './functions';
import { portable } from './portable';
import { PrivateBatch } from './private-batch';
import { replacementTravels, warnOfReplacements } from './replacements';

/**
 * `work` and `loop` also refuse the writes that can be seen to be lost, and a `setUp` may make any.
 * `salvage` leaves out whatever cannot travel.
 */
export type Purpose = 'work' | 'loop' | 'setUp' | 'value' | 'salvage';

/** For a reply: the objects that the receiver has the originals of. */
export interface Received {
  readonly id: number;
  /** Other threads may read the reply too, so it needs a copy of each beside its number. */
  readonly isPublic: boolean;
  numberOf(object: object): number | undefined;
}

export interface EncodeOptions {
  /** Gets the objects that were written, for decoding a reply. */
  readonly originals?: Originals;
  readonly received?: Received;
}

interface Entry extends Trail {
  readonly object: object;
  plan:
    FunctionPlan | { readonly tag: Exclude<Tag, FunctionPlan['tag']>; readonly packed?: Packed };
  number: number;
  /** The demands met so far, while the object has been sent only in part. */
  parts: Set<Demand> | undefined;
  hasFill: boolean;
}

const WHOLE = makeDemand(true);
const NARROWED = { tag: Tag.plain } as const;

const NO_OPTIONS: EncodeOptions = {};

/** Whether a function has been given a prototype other than the one that its kind is made with. */
function hasOwnParent(parent: unknown): boolean {
  if (!isObject(parent) || isUserVisibleParent(parent)) return true;
  return !/^(Async|Generator)*Function$/.test(
    String(ownValue(ownValue(parent, 'constructor') ?? {}, 'name')),
  );
}

function travelsAsWork(replacement: object): boolean {
  return replacementTravels(replacement, (value) => release(encode(value, '')));
}

class Encoder {
  private readonly writer = new Writer();
  private readonly flatWriter = new FlatWriter(this.writer);
  /** A flat object needs only its number. */
  private readonly entries = new Map<object, Entry | number>();
  private readonly fills: (readonly [Entry, Fill, Demand])[] = [];
  private readonly keyNumbers = new Map<PropertyKey, number>();
  private readonly mentioned: number[] = [];

  private readonly packages = new Set<string>();
  private readonly texts: Analysis[] = [];
  private readonly privates = new PrivateBatch();
  private readonly isWork: boolean;

  constructor(
    private readonly purpose: Purpose,
    private readonly options: EncodeOptions,
  ) {
    this.isWork = purpose === 'work' || purpose === 'loop';
  }

  encode(root: unknown, label: string): number {
    const { originals } = this.options;
    if (originals) {
      this.writer.int(Tag.answerable);
      this.writer.int(originals.id);
    }
    this.value(root, undefined, label);
    for (const [entry, fill, demand] of this.fills) this.fill(entry, fill, demand);
    this.brief();
    originals?.note(this.entries);
    if (this.isWork) warnOfReplacements(this.texts);
    return this.writer.finish(this.mentioned);
  }

  /** Last, when all of the work's functions are known. The stream's final word says where it begins. */
  private brief(): void {
    const start = this.writer.position;
    for (const root of this.packages) this.writer.text(briefingFor(root, this.isWork));
    this.writer.int(this.writer.position - start);
  }

  private value(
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
    if (
      !seen &&
      demand.whole &&
      !types.isProxy(value) &&
      !addressOf(value) &&
      this.flatWriter.write(value)
    ) {
      return void this.entries.set(value, this.entries.size);
    }
    let plan: Entry['plan'] | undefined;
    try {
      if (!seen || (seen.parts && !seen.parts.has(demand)))
        plan = this.plan(value, demand, isVariable ? undefined : from?.object);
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
    const number = received.numberOf(object);
    if (number === undefined) return false;
    this.writer.int(Tag.original);
    this.writer.int(received.isPublic ? -received.id : received.id);
    this.writer.int(number);
    return !received.isPublic;
  }

  private plan(object: object, demand: Demand, holder?: object): Entry['plan'] {
    const isProxy = types.isProxy(object);
    const builtin = !isProxy && isModuleLike(object) ? builtinBehind(object) : undefined;
    const address = addressOf(builtin && !demand.properties.has('default') ? builtin : object);
    if (address) return { tag: Tag.located, address };
    if (isProxy)
      throw new Refusal('is a Proxy, whose traps would have to run. Capture its target', true);
    if (typeof object === 'function')
      return planFunction(object, holder, {
        isSetUp: this.purpose === 'setUp',
        travels: this.isWork ? travelsAsWork : undefined,
      });
    if (
      canNarrow(object, demand) &&
      !(object instanceof Overlay) &&
      privateClassesOf(Object.getPrototypeOf(object) as object | null).length === 0
    )
      return NARROWED;
    const tag = classify(object) as typeof Tag.plain | typeof Tag.array;
    const packed = tag === Tag.array && pack(object as unknown[], this.isWork);
    return packed ? { tag: Tag.numbers, packed } : { tag };
  }

  private visit(entry: Entry, demand: Demand): void {
    this.writer.int(entry.plan.tag);
    this.shell(entry);
    entry.number = this.entries.size;
    this.entries.set(entry.object, entry);
    if (entry.plan === NARROWED) entry.parts = new Set([demand]);
    const hasFill = entry.plan.tag >= Tag.bound || entry.plan.tag === Tag.shareable;
    if (hasFill) this.fills.push([entry, entry.parts ? Fill.part : Fill.whole, demand]);
    if (entry.plan.tag === Tag.view) this.fillViewIfNamed(entry, demand);
    if (entry.plan.tag === Tag.instance) this.privates.expect(entry.object);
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
  private revisit(entry: Entry, plan: Entry['plan'] | undefined, demand: Demand): void {
    this.mention(entry.number);
    if (entry.plan.tag === Tag.view) this.fillViewIfNamed(entry, demand);
    if (plan === undefined) return;
    if (plan === NARROWED) entry.parts!.add(demand);
    else entry.parts = undefined;
    this.fills.push([entry, entry.parts ? Fill.part : Fill.upgrade, demand]);
  }

  private travels(value: unknown): boolean {
    try {
      const object = isObject(value) ? (classOf(value) ?? value) : undefined;
      if (object && !this.entries.has(object)) this.plan(object, WHOLE);
      return true;
    } catch {
      return false;
    }
  }

  /** A refusal of the class is reported at the instance. */
  private prototype({ object, from, key, isVariable }: Entry): void {
    let prototype: unknown = Object.getPrototypeOf(object);
    while (this.purpose === 'salvage' && !this.travels(prototype)) {
      prototype = Object.getPrototypeOf(prototype);
    }
    this.value(prototype, from, key, WHOLE, isVariable);
  }

  private record(record: number): void {
    this.mentioned.push(record);
    this.writer.int(record);
  }

  private list(values: readonly unknown[], from: Trail): void {
    this.writer.int(values.length);
    values.forEach((value, index) => this.value(value, from, index));
  }

  private shell(entry: Entry): void {
    const { writer } = this;
    const { object, plan } = entry;
    switch (plan.tag) {
      case Tag.plain:
        return;
      case Tag.located:
        return this.address(entry, plan.address);
      case Tag.platform:
        return writePlatformValue(writer, object, (record) => this.record(record));
      case Tag.function:
        return this.functionShell(entry, plan);
      case Tag.bound:
        this.value(plan.parts.target, entry, 'bound function', WHOLE, true);
        this.value(plan.parts.self, entry, 'this', WHOLE, true);
        return this.list(plan.parts.args, { from: entry, key: 'arguments', isVariable: true });
      case Tag.classPrototype:
        return this.value(classOf(object), entry.from, entry.key, WHOLE, entry.isVariable);
      case Tag.shareable: {
        const sharing = sharingFor(Object.getPrototypeOf(object))!;
        this.value(sharing.type, entry, 'constructor');
        return this.record(sharing.share(object));
      }
      case Tag.sharedBuffer:
        return this.record(recordOfBuffer(object as SharedArrayBuffer));
      case Tag.buffer: {
        const buffer = object as ArrayBuffer;
        writePrimitive(writer, buffer.resizable ? buffer.maxByteLength : undefined);
        return writer.bytes(buffer);
      }
      case Tag.boxed:
        return writePrimitive(writer, object.valueOf());
      default:
        this.prototype(entry);
        return this.slots(entry);
    }
  }

  private address(entry: Entry, address: Address): void {
    if (this.isWork && isOwnValue(entry.object)) vetOwnValue(entry.object, entry);
    this.writer.text(JSON.stringify(address));
    const root = packageOf(address[0]);
    if (root !== undefined) this.packages.add(root);
  }

  /** The internal state that an object is made with. */
  private slots(entry: Entry): void {
    const { writer } = this;
    const { object, plan } = entry;
    if (plan.tag === Tag.view) {
      const view = object as Uint8Array;
      writer.text(view[Symbol.toStringTag]);
      this.value(view.buffer, entry.from, entry.key, WHOLE, entry.isVariable);
      writer.float(view.byteOffset);
      writer.float(tracksLength(view) ? -1 : view.byteLength);
    } else if (plan.tag === Tag.numbers) {
      this.value(plan.packed, entry.from, entry.key, WHOLE, entry.isVariable);
    } else if (plan.tag === Tag.date) {
      writer.float(Date.prototype.getTime.call(object));
    } else if (plan.tag === Tag.regExp) {
      const { source, flags, lastIndex } = object as RegExp;
      for (const part of [source, flags, Number(lastIndex)]) writePrimitive(writer, part);
    } else if (plan.tag === Tag.error) {
      writeStack(writer, object as Error);
    }
  }

  private functionShell(entry: Entry, { analysis, environment, bindings }: SourcePlan): void {
    const { object: fn } = entry;
    if (this.isWork && entry.from === undefined)
      vetWrites(fn, analysis, environment, this.purpose === 'loop');
    this.texts.push(analysis);
    this.writer.text(bindings.recipeJson);
    this.writer.int(Object.hasOwn(fn, 'prototype') ? numberOfClass(fn) : 0);
    this.value(bindings.self, entry, 'this', analysis.free.get('this')?.demand, true);
    this.value(bindings.superclass, entry, 'super', WHOLE, true);
    this.list(bindings.keys, entry);
  }

  private fill(entry: Entry, fill: Fill, demand: Demand): void {
    const { object, plan } = entry;
    this.writer.int(entry.number);
    this.writer.int(fill);
    if (fill === Fill.part) {
      const keys = [...demand.properties.keys()].filter((key) => key in object);
      return this.properties(object, keys, entry, demand);
    }
    if (fill === Fill.upgrade) this.prototype(entry);
    switch (plan.tag) {
      case Tag.shareable: {
        const cargo = sharingFor(Object.getPrototypeOf(object))!.cargo?.of(object);
        return this.value(cargo, entry, 'initialiser', WHOLE, true);
      }
      case Tag.function:
        return this.functionFill(entry, plan);
      case Tag.array:
        return this.properties(
          object,
          [
            ...this.elements(object as unknown[], entry),
            ...namedKeysOf(object),
            ...fixedLength(object),
          ],
          entry,
        );
      case Tag.map:
        this.list(entriesInTurn(object), entry);
        break;
      case Tag.set:
        this.list([...Set.prototype.values.call(object)], entry);
    }
    const demanded =
      plan.tag === Tag.view
        ? [...demand.properties.keys()].filter((key) => Object.hasOwn(object, key))
        : [];
    const keys = propertyKeys(object, plan.tag);
    if (plan.tag === Tag.numbers) keys.push(...fixedLength(object));
    this.properties(
      object,
      demanded.length > 0 ? [...new Set([...keys, ...demanded])] : keys,
      entry,
    );
  }

  private functionFill(entry: Entry, { analysis, bindings }: SourcePlan): void {
    const { object: fn } = entry;
    bindings.names.forEach((name, index) => {
      this.value(
        portable(bindings.values[index]),
        entry,
        name,
        analysis.free.get(name)!.demand,
        true,
      );
    });
    const name = ownValue(fn, 'name');
    writePrimitive(this.writer, typeof name === 'string' ? name : undefined);
    const parent: unknown = Object.getPrototypeOf(fn);
    this.value(hasOwnParent(parent) ? parent : undefined, entry, 'super', WHOLE, true);

    const prototype = ownValue(fn, 'prototype');
    const isOwnPrototype = isObject(prototype) && classOf(prototype) === fn;
    const keys = propertyKeys(fn, Tag.function).filter((key) =>
      key === 'prototype'
        ? !isOwnPrototype && !analysis.isGenerator
        : !isDeclared(fn, analysis, fn, key),
    );
    this.list(deletedMethods(fn, analysis, fn), entry);
    this.properties(fn, keys, entry);
    this.writer.int(Number(isOwnPrototype));
    if (!isOwnPrototype) return;
    const trail = { ...entry, object: prototype, from: entry, key: 'prototype', isVariable: false };
    this.prototype(trail);
    const added = Reflect.ownKeys(prototype).filter(
      (key) => !isDeclared(fn, analysis, prototype, key),
    );
    this.list(deletedMethods(fn, analysis, prototype), trail);
    this.properties(prototype, added, trail);
  }

  /** @returns the indices of the elements that are not ordinary, which go as properties */
  private elements(array: readonly unknown[], from: Trail): string[] {
    this.writer.int(array.length);
    const [lock, unusual] = [lockOf(array), [] as string[]];
    let present: Iterator<number, undefined> | undefined;
    for (let index = 0; index < array.length; index++) {
      const element = Object.getOwnPropertyDescriptor(array, index);
      if (element && isOrdinaryElement(element, lock)) {
        this.value(element.value, from, index);
        continue;
      }
      // A gap may be billions long, so its end is found from the keys.
      present ??= indicesOf(array).values();
      let end = element ? index + 1 : -1;
      while (end < index) end = present.next().value ?? array.length;
      if (element) unusual.push(String(index));
      this.writer.int(Tag.holes);
      this.writer.int(end - index);
      index = end - 1;
    }
    return unusual;
  }

  /** A key is written out once, and by its number after that. */
  private key(key: PropertyKey): void {
    const number = this.keyNumbers.get(key);
    this.writer.int(number ?? -1);
    if (number !== undefined) return;
    this.keyNumbers.set(key, this.keyNumbers.size);
    writePrimitive(this.writer, key);
  }

  private properties(object: object, keys: PropertyKey[], from: Trail, demand?: Demand): void {
    const isModule = keys.length > 0 && isModuleLike(object);
    let described = keys.map((key) =>
      isPrivateKey(key)
        ? this.privates.describe(object, key)
        : describeProperty(object, key, isModule),
    );
    if (this.purpose === 'salvage') {
      described = described.filter(({ values }) => values.every((value) => this.travels(value)));
    }
    this.writer.int(described.length);
    for (const { key, attributes, values } of described) {
      this.key(key);
      this.writer.int(attributes);
      this.value(values[0], from, key, demand?.properties.get(key as string));
      if (attributes & Attribute.accessor) this.value(values[1], from, key);
    }
    this.writer.int(demand !== undefined || isModule ? Lock.none : lockOf(object));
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
    const blob = new Encoder(purpose, options).encode(value, label);
    if (start !== 0) traceCopy('out', blob, purpose === 'work' || purpose === 'loop', start);
    return blob;
  }
  const small = blobOfInteger(value);
  if (small !== 0) return small;
  const writer = new Writer();
  writePrimitive(writer, value);
  return writer.finish([]);
}
