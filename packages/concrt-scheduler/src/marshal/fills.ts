/** Writes an object's fill: its elements, its properties, and a function's variables. */
import type { Trail } from '../advice/trail';
import type { Demand } from '../analysis/uses';
import { classOf, isObject, isUserVisibleParent, ownValue } from '../base/objects';
import { isPrivateKey } from '../closure/privates';
import { isModuleLike } from '../identity/module-objects';
import { sharingFor } from '../identity/sharing';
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
import { writePrimitive } from '../values/primitives';
import {
  deletedMethods,
  describeProperty,
  fixedLength,
  isDeclared,
  isOrdinaryElement,
  lockOf,
} from '../values/properties';
import type { Encoding, Entry } from './encoding';
import type { SourcePlan } from './functions';
import { mayMirror } from './mirrors';
import { CALLED, WHOLE } from './plans';
import { portable } from './portable';

/** Whether a function has been given a prototype other than the one that its kind is made with. */
function hasOwnParent(parent: unknown): boolean {
  if (!isObject(parent) || isUserVisibleParent(parent)) return true;
  return !/^(Async|Generator)*Function$/.test(
    String(ownValue(ownValue(parent, 'constructor') ?? {}, 'name')),
  );
}

export function writeFill(out: Encoding, entry: Entry, fill: Fill, demand: Demand): void {
  const { object, plan } = entry;
  out.writer.int(entry.number);
  out.writer.int(fill);
  if (plan.tag === Tag.function) {
    if (fill !== Fill.upgrade) writeVariables(out, entry, plan);
    if (fill !== Fill.part) writeMembers(out, entry, plan);
    return;
  }
  if (fill === Fill.part) {
    const keys = [...demand.properties.keys()].filter((key) => key in object);
    return writeProperties(out, object, keys, entry, demand);
  }
  if (fill === Fill.upgrade) out.prototype(entry);
  switch (plan.tag) {
    case Tag.shareable: {
      const cargo = sharingFor(Object.getPrototypeOf(object))!.cargo?.of(object);
      return out.value(cargo, entry, 'initialiser', CALLED, true);
    }
    case Tag.array:
      return writeProperties(
        out,
        object,
        [
          ...writeElements(out, object as unknown[], entry),
          ...namedKeysOf(object),
          ...fixedLength(object),
        ],
        entry,
      );
    case Tag.map:
      out.list(entriesInTurn(object), entry);
      break;
    case Tag.set:
      out.list([...Set.prototype.values.call(object)], entry);
  }
  const demanded =
    plan.tag === Tag.view
      ? [...demand.properties.keys()].filter((key) => Object.hasOwn(object, key))
      : [];
  const keys = propertyKeys(object, plan.tag);
  if (plan.tag === Tag.numbers) keys.push(...fixedLength(object));
  writeProperties(
    out,
    object,
    demanded.length > 0 ? [...new Set([...keys, ...demanded])] : keys,
    entry,
  );
}

function writeVariables(out: Encoding, entry: Entry, plan: SourcePlan): void {
  const { object: fn } = entry;
  plan.bindings.names.forEach((name, index) => {
    const [value, { demand }] = [plan.bindings.values[index], plan.analysis.free.get(name)!];
    const isOnlyRead = out.isWork && mayMirror(value, name, plan);
    out.value(portable(value), entry, name, isOnlyRead ? { ...demand, isOnlyRead } : demand, true);
  });
  const name = ownValue(fn, 'name');
  writePrimitive(out.writer, typeof name === 'string' ? name : undefined);
}

function writeMembers(out: Encoding, entry: Entry, { analysis }: SourcePlan): void {
  const { object: fn } = entry;
  const parent: unknown = Object.getPrototypeOf(fn);
  out.value(hasOwnParent(parent) ? parent : undefined, entry, 'super', WHOLE, true);

  const prototype = ownValue(fn, 'prototype');
  const isOwnPrototype = isObject(prototype) && classOf(prototype) === fn;
  const keys = propertyKeys(fn, Tag.function).filter((key) =>
    key === 'prototype'
      ? !isOwnPrototype && !analysis.isGenerator
      : !isDeclared(fn, analysis, fn, key),
  );
  out.list(deletedMethods(fn, analysis, fn), entry);
  writeProperties(out, fn, keys, entry);
  out.writer.int(Number(isOwnPrototype));
  if (!isOwnPrototype) return;
  const trail = { ...entry, object: prototype, from: entry, key: 'prototype', isVariable: false };
  out.prototype(trail);
  const added = Reflect.ownKeys(prototype).filter(
    (key) => !isDeclared(fn, analysis, prototype, key),
  );
  out.list(deletedMethods(fn, analysis, prototype), trail);
  writeProperties(out, prototype, added, trail);
}

/** @returns the indices of the elements that are not ordinary, which go as properties */
function writeElements(out: Encoding, array: readonly unknown[], from: Trail): string[] {
  out.writer.int(array.length);
  const [lock, unusual] = [lockOf(array), [] as string[]];
  let present: Iterator<number, undefined> | undefined;
  for (let index = 0; index < array.length; index++) {
    const element = Object.getOwnPropertyDescriptor(array, index);
    if (element && isOrdinaryElement(element, lock)) {
      out.value(element.value, from, index);
      continue;
    }
    // A gap may be billions long, so its end is found from the keys.
    present ??= indicesOf(array).values();
    let end = element ? index + 1 : -1;
    while (end < index) end = present.next().value ?? array.length;
    if (element) unusual.push(String(index));
    out.writer.int(Tag.holes);
    out.writer.int(end - index);
    index = end - 1;
  }
  return unusual;
}

function writeProperties(
  out: Encoding,
  object: object,
  keys: PropertyKey[],
  from: Trail,
  demand?: Demand,
): void {
  const isModule = keys.length > 0 && isModuleLike(object);
  let described = keys.map((key) =>
    isPrivateKey(key)
      ? out.privates.describe(object, key)
      : describeProperty(object, key, isModule),
  );
  if (out.purpose === 'salvage') {
    described = described.filter(({ values }) => values.every((value) => out.travels(value)));
  }
  out.writer.int(described.length);
  for (const { key, attributes, values } of described) {
    out.key(key);
    out.writer.int(attributes);
    out.value(values[0], from, key, demand?.properties.get(key as string));
    if (attributes & Attribute.accessor) out.value(values[1], from, key);
  }
  out.writer.int(demand !== undefined || isModule ? Lock.none : lockOf(object));
}
