/**
 * A short form for the commonest object in bulk data: a plain one whose properties are ordinary and
 * hold primitives. It is complete at its first mention, as a layout of keys and then the values.
 * A layout is written out once, and named by its number after that.
 */
import { isObject } from '../base/objects';
import { Tag } from './format';
import { readPrimitive, writePrimitive } from './primitives';
import type { Reader, Writer } from './stream';

export type Layout = readonly string[];
export type Flat = Record<string, unknown>;

/** Layouts are found by searching, so there are few. Other objects take the long form. */
const MAX_LAYOUTS = 16;

/** Assigning it could meet something inherited, or it may mark a module. */
const isSpecial = (key: string): boolean => key in Object.prototype || key === '__esModule';

function isSameLayout(one: Layout, other: Layout): boolean {
  if (one.length !== other.length) return false;
  for (let index = 0; index < one.length; index++) if (one[index] !== other[index]) return false;
  return true;
}

export class FlatWriter {
  private readonly layouts: Layout[] = [];
  private readonly values: unknown[] = [];

  constructor(private readonly writer: Writer) {}

  /** Writes an object, which is no proxy, if it is flat. Says whether it was. */
  write(object: object): boolean {
    if (Object.getPrototypeOf(object) !== Object.prototype) return false;
    const { layouts, values, writer } = this;
    const keys = Object.getOwnPropertyNames(object);
    for (let index = 0; index < keys.length; index++) {
      const property = Object.getOwnPropertyDescriptor(object, keys[index])!;
      const isOrdinary = property.writable && property.enumerable && property.configurable;
      if (!isOrdinary || isObject((values[index] = property.value))) return false;
    }
    if (!Object.isExtensible(object) || Object.getOwnPropertySymbols(object).length > 0)
      return false;
    let number = layouts.length - 1;
    while (number >= 0 && !isSameLayout(layouts[number], keys)) number--;
    if (number < 0 && (layouts.length === MAX_LAYOUTS || keys.some(isSpecial))) return false;
    writer.int(Tag.flat);
    writer.int(number);
    if (number < 0) this.writeLayout(keys);
    for (let index = 0; index < keys.length; index++) writePrimitive(writer, values[index]);
    return true;
  }

  private writeLayout(keys: Layout): void {
    this.layouts.push(keys);
    this.writer.int(keys.length);
    for (const key of keys) this.writer.text(key);
  }
}

export function readLayout(reader: Reader, known: Layout[]): Layout {
  const number = reader.int();
  if (number >= 0) return known[number];
  const keys = Array.from({ length: reader.int() }, () => [reader.text(), 0]);
  // As keys of an object they are interned, and so compare by address.
  known.push(Object.keys(Object.fromEntries(keys)));
  return known.at(-1)!;
}

/** @param seen gets each value too */
export function readFlat(reader: Reader, layout: Layout, seen: unknown[] | undefined): Flat {
  const object: Flat = {};
  for (let index = 0; index < layout.length; index++) {
    const value = (object[layout[index]] = readPrimitive(reader));
    seen?.push(value);
  }
  return object;
}
