/** Writes a value and all that it can reach, in the form that `format.ts` describes. */
import { makeDemand, type Demand } from '../analysis/uses';
import { isObject, ownValue } from '../base/objects';
import { isUserVisibleParent } from '../closure/bindings';
import { Refusal } from '../closure/refusal';
import { addressOf, builtinBehind } from '../identity/addresses';
import { isModuleLike } from '../identity/module-objects';
import { numberOfClass } from '../identity/numbering';
import { sharingFor } from '../identity/sharing';
import { blobOfInteger } from '../memory/blobs';
import { recordOfBuffer } from '../memory/buffers';
import { types } from '../platform/host';
import { spanStart, traceCopy } from '../tracing/events';
import { canNarrow, classOf, classify } from '../values/classify';
import { FlatWriter } from '../values/flat-objects';
import {
  Attribute,
  Fill,
  Lock,
  Tag,
  entriesInTurn,
  indicesOf,
  propertyKeys,
} from '../values/format';
import { pack, type Packed } from '../values/number-arrays';
import { writePrimitive } from '../values/primitives';
import { declaredBy, describeProperty } from '../values/properties';
import { writeStack } from '../values/stacks';
import { Writer } from '../values/stream';
import { pathOf, type Trail } from '../writes/trail';
import { vetWrites } from '../writes/visible-writes';
import { planFunction, type FunctionPlan, type SourcePlan } from './functions';
import { portable } from './portable';

/** `work` also refuses visible writes; `salvage` leaves out whatever cannot travel. */
export type Purpose = 'work' | 'value' | 'salvage';

interface Entry extends Trail {
  readonly object: object;
  plan:
    FunctionPlan | { readonly tag: Exclude<Tag, FunctionPlan['tag']>; readonly packed?: Packed };
  number: number;
  /** The demands met so far, while the object has been sent only in part. */
  parts: Set<Demand> | undefined;
}

const WHOLE = makeDemand(true);
const NARROWED = { tag: Tag.plain } as const;

class Encoder {
  private readonly writer = new Writer();
  private readonly flatWriter = new FlatWriter(this.writer);
  /** A flat object needs only its number. */
  private readonly entries = new Map<object, Entry | number>();
  private readonly fills: (readonly [Entry, Fill, Demand])[] = [];
  private readonly keyNumbers = new Map<PropertyKey, number>();
  private readonly mentioned: number[] = [];

  constructor(private readonly purpose: Purpose) {}

  encode(root: unknown, label: string): number {
    this.value(root, undefined, label);
    for (const [entry, fill, demand] of this.fills) this.fill(entry, fill, demand);
    return this.writer.finish(this.mentioned);
  }

  private value(
    value: unknown,
    from: Trail | undefined,
    key: PropertyKey,
    demand = WHOLE,
    isVariable = false,
  ): void {
    if (!isObject(value)) return writePrimitive(this.writer, value);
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
      if (!seen || (seen.parts && !seen.parts.has(demand))) plan = this.plan(value, demand);
    } catch (error) {
      if (this.purpose === 'salvage') return writePrimitive(this.writer, undefined);
      throw error instanceof Refusal ? error.at(pathOf({ from, key, isVariable })) : error;
    }
    if (seen) this.revisit(seen, plan, demand);
    else
      this.visit(
        { from, key, isVariable, object: value, plan: plan!, number: -1, parts: undefined },
        demand,
      );
  }

  private plan(object: object, demand: Demand): Entry['plan'] {
    const isProxy = types.isProxy(object);
    const builtin = !isProxy && isModuleLike(object) ? builtinBehind(object) : undefined;
    const address = addressOf(builtin && !demand.properties.has('default') ? builtin : object);
    if (address) return { tag: Tag.located, address };
    if (isProxy) throw new Refusal('is a Proxy, whose traps would have to run. Capture its target');
    if (typeof object === 'function') return planFunction(object);
    if (canNarrow(object, demand)) return NARROWED;
    const tag = classify(object) as typeof Tag.plain | typeof Tag.array;
    const packed = tag === Tag.array && pack(object as unknown[], this.purpose === 'work');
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
  }

  private mention(number: number): void {
    this.writer.int(Tag.seen);
    this.writer.int(number);
  }

  /** An object that was sent in part gets another fill when more of it turns out to be needed. */
  private revisit(entry: Entry, plan: Entry['plan'] | undefined, demand: Demand): void {
    this.mention(entry.number);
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
        return writer.text(JSON.stringify(plan.address));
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

  /** The internal state that an object is made with. */
  private slots(entry: Entry): void {
    const { writer } = this;
    const { object, plan } = entry;
    if (plan.tag === Tag.view) {
      const view = object as Uint8Array;
      writer.text(view[Symbol.toStringTag]);
      this.value(view.buffer, entry.from, entry.key, WHOLE, entry.isVariable);
      writer.float(view.byteOffset);
      writer.float(view.byteLength);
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
    if (this.purpose === 'work' && entry.from === undefined) vetWrites(analysis, environment);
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
        this.elements(object as unknown[], entry);
        break;
      case Tag.map:
        this.list(entriesInTurn(object), entry);
        break;
      case Tag.set:
        this.list([...Set.prototype.values.call(object)], entry);
    }
    this.properties(object, propertyKeys(object, plan.tag), entry);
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
    this.value(isUserVisibleParent(parent) ? parent : undefined, entry, 'super', WHOLE, true);

    const prototype = ownValue(fn, 'prototype');
    const isOwnPrototype = isObject(prototype) && classOf(prototype) === fn;
    const isDeclared = declaredBy(fn, analysis);
    const keys = propertyKeys(fn, Tag.function).filter((key) =>
      key === 'prototype' ? !isOwnPrototype && !analysis.isGenerator : !isDeclared(fn, key),
    );
    this.properties(fn, keys, entry);
    this.writer.int(Number(isOwnPrototype));
    if (!isOwnPrototype) return;
    const trail = { ...entry, object: prototype, from: entry, key: 'prototype', isVariable: false };
    this.prototype(trail);
    const added = Reflect.ownKeys(prototype).filter((key) => !isDeclared(prototype, key));
    this.properties(prototype, added, trail);
  }

  private elements(array: readonly unknown[], from: Trail): void {
    this.writer.int(array.length);
    let present: Iterator<number, undefined> | undefined;
    for (let index = 0; index < array.length; index++) {
      const element = array[index];
      if (element !== undefined || index in array) {
        this.value(element, from, index);
        continue;
      }
      // A gap may be billions long, so its end is found from the keys.
      present ??= indicesOf(array).values();
      let end = -1;
      while (end < index) end = present.next().value ?? array.length;
      this.writer.int(Tag.holes);
      this.writer.int(end - index);
      index = end - 1;
    }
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
    let described = keys.map((key) => describeProperty(object, key, isModule));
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
    const isOpen = demand !== undefined || isModule || Object.isExtensible(object);
    this.writer.int(isOpen ? Lock.none : Object.isFrozen(object) ? Lock.frozen : Lock.closed);
  }
}

/**
 * Encodes a value into a new blob, which the caller holds.
 * @param label what error messages call the value
 * @throws CaptureError if some part of it cannot travel
 */
export function encode(value: unknown, label: string, purpose: Purpose = 'value'): number {
  if (isObject(value)) {
    const start = spanStart();
    const blob = new Encoder(purpose).encode(value, label);
    if (start !== 0) traceCopy('out', blob, purpose === 'work', start);
    return blob;
  }
  const small = blobOfInteger(value);
  if (small !== 0) return small;
  const writer = new Writer();
  writePrimitive(writer, value);
  return writer.finish([]);
}
