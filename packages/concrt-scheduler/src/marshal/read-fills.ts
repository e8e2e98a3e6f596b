/** Gives an object the fill that `fills.ts` wrote. */
import type { Trail } from '../advice/trail';
import { ownValue } from '../base/objects';
import { isPrivateKey } from '../closure/privates';
import type { Rebuilt } from '../closure/rebuild';
import { sharingFor } from '../identity/sharing';
import {
  Attribute,
  Fill,
  Lock,
  MAX_DENSE_LENGTH,
  Tag,
  USUAL_ATTRIBUTES,
  isIndex,
} from '../values/format';
import { readPrimitive } from '../values/primitives';
import { applyLock, defineProperty } from '../values/properties';
import { withPrototype, type Decoding, type Entry } from './decoding';

export function readFill(input: Decoding, entry: Entry, fill: Fill): void {
  const { object } = entry;
  entry.fill = fill;
  if (entry.tag === Tag.function) {
    if (fill !== Fill.upgrade) readVariables(input, entry, entry.rebuilt!);
    if (fill !== Fill.part) readFunctionFill(input, entry, entry.rebuilt!.fn);
    return;
  }
  if (fill === Fill.upgrade) {
    // The properties come again, in their true order.
    for (const key of Reflect.ownKeys(object)) Reflect.deleteProperty(object, key);
    withPrototype(object, input.partOf(entry));
  }
  switch (entry.tag) {
    case Tag.shareable: {
      const cargo = input.value(entry, 'initialiser', true);
      const sharing = sharingFor(Object.getPrototypeOf(object))!;
      sharing.cargo?.receive(object, cargo);
      return sharing.onArrival?.(object);
    }
    case Tag.array:
      readElements(input, object as unknown[], entry);
      break;
    case Tag.map: {
      const items = input.list(entry);
      for (let at = 0; at < items.length; at += 2) {
        Map.prototype.set.call(object, items[at], items[at + 1]);
      }
      break;
    }
    case Tag.set:
      for (const item of input.list(entry)) Set.prototype.add.call(object, item);
  }
  readProperties(input, object, entry, fill === Fill.part ? Attribute.configurable : 0);
}

function readVariables(input: Decoding, entry: Entry, { fn, names, bind }: Rebuilt): void {
  const { snapshots, helpers } = input;
  const values = names.map((name) => input.value(entry, name, true));
  const isKept = helpers.isTaken(fn);
  if (!isKept)
    bind(values, (key) => snapshots.refuseAssignment({ from: entry, key, isVariable: true }));
  const name = readPrimitive(input.reader);
  const isRenamed = name !== undefined && name !== ownValue(fn, 'name');
  if (isRenamed && !isKept) Object.defineProperty(fn, 'name', { value: name });
  if (isKept) helpers.checkVariables(fn, values, isRenamed);
}

function readFunctionFill(input: Decoding, entry: Entry, fn: object): void {
  const { helpers } = input;
  const isKept = helpers.isTaken(fn);
  // A kept helper must not be changed: an enclosing copy may be using it.
  const isBare = readFunctionMembers(input, entry, isKept ? function () {} : fn);
  if (isKept) helpers.checkMembers(fn, isBare);
  else if (!isBare) helpers.refuse(fn);
}

/** Gives a function its parent and properties, and the same for its prototype. True if none. */
function readFunctionMembers(input: Decoding, entry: Entry, fn: object): boolean {
  const parent = input.value(entry, 'super', true);
  if (parent !== undefined) withPrototype(fn, parent);
  const isBare = readMembers(input, fn, entry) && parent === undefined;
  if (input.reader.int() === 0) return isBare;
  const trail = { from: entry, key: 'prototype', isVariable: false };
  const above = input.partOf(trail);
  const prototype = withPrototype(ownValue(fn, 'prototype') as object, above);
  return readMembers(input, prototype, trail) && isBare && above === Object.prototype;
}

function readMembers(input: Decoding, holder: object, trail: Trail): boolean {
  const deleted = input.list(trail) as string[];
  for (const key of deleted) Reflect.deleteProperty(holder, key);
  return readProperties(input, holder, trail) && deleted.length === 0;
}

function readElements(input: Decoding, array: unknown[], from: Trail): void {
  const length = input.reader.int() >>> 0;
  for (let index = 0; index < length;) {
    const tag = input.reader.int() as Tag;
    if (tag === Tag.holes) {
      index += input.reader.int() >>> 0;
      if (length > MAX_DENSE_LENGTH) input.noteSparse(array);
    } else {
      array[index] = input.value(from, index++, false, tag);
    }
  }
  array.length = length;
}

/** @returns whether the object was left as it was */
function readProperties(
  input: Decoding,
  object: object,
  from: Trail,
  addedAttributes = 0,
): boolean {
  const total = input.reader.int();
  for (let count = total; count > 0; count--) {
    const key = input.key();
    const attributes = input.reader.int() | addedAttributes;
    const values = [input.value(from, key)];
    if (attributes & Attribute.accessor) values.push(input.value(from, key));
    if (isPrivateKey(key)) {
      input.setPrivateLater([object, key], values[0]);
    } else if (attributes === USUAL_ATTRIBUTES && !(key in object)) {
      // Assignment is quicker, but would meet an inherited setter such as `__proto__`.
      (object as Record<PropertyKey, unknown>)[key] = values[0];
    } else {
      defineProperty(object, { key, attributes, values });
      if (Array.isArray(object) && isIndex(key)) input.noteSparse(object);
    }
  }
  const lock = input.reader.int();
  applyLock(object, lock);
  return total === 0 && lock === Lock.none;
}
