/**
 * A short form for the commonest objects in bulk data: plain ones, simple instances and short
 * arrays, whose properties are all ordinary. It is complete at its first mention, as a layout and
 * then the values. A value that is an object is `Tag.nested` there, and follows the last of them.
 * A layout is written out once, and named by its number after that. An array has its length instead.
 */
import { Cache } from '../base/cache';
import { isObject } from '../base/objects';
import { privateClassesOf } from '../closure/privates';
import { addressOf } from '../identity/addresses';
import { evaluate } from '../platform/host';
import { SHORT_LIST, Tag } from './format';
import { writePrimitive } from './primitives';
import type { Reader, Writer } from './stream';

export type Flat = Record<PropertyKey, unknown>;

/** Layouts are found by searching, so there are few. Other objects take the long form. */
const MAX_LAYOUTS = 16;
/** Compiling takes as long as making so many objects key by key. */
const USES_BEFORE_COMPILING = 256;
/** Keys that take more characters than this are a table's, and unlikely to come again. */
const LONGEST_KEPT = 4096;

type Maker = (values: readonly unknown[], at: number, prototype: object) => Flat;

/** A list of keys, as a thread knows it from one blob to the next. */
export class Keys {
  readonly names: readonly string[];
  private uses = 0;
  private compiled: Maker | undefined = undefined;

  constructor(
    names: readonly string[],
    private readonly isPlain: boolean,
  ) {
    // As keys of an object they are interned, and so compare by address.
    this.names = Object.keys(Object.fromEntries(names.map((name) => [name, 0])));
  }

  private compile(): Maker {
    const keys = this.names.map((name) => JSON.stringify(name));
    const body = this.isPlain
      ? `return { ${keys.map((key, index) => `${key}: values[at + ${index}]`).join()} };`
      : `const made = create(prototype);
        ${keys.map((key, index) => `made[${key}] = values[at + ${index}];`).join('')}
        return made;`;
    const factory = evaluate(`(create) => (values, at, prototype) => { ${body} }`);
    return (factory as (create: typeof Object.create) => Maker)(Object.create);
  }

  make(values: readonly unknown[], at: number, prototype: object): Flat {
    if (this.compiled) return this.compiled(values, at, prototype);
    const { names } = this;
    const made = (this.isPlain ? {} : Object.create(prototype)) as Flat;
    for (let index = 0; index < names.length; index++) made[names[index]] = values[at + index];
    if (++this.uses === USES_BEFORE_COMPILING) {
      const compiled = this.compile();
      // In a sandbox, a literal may be another realm's.
      if (Object.getPrototypeOf(compiled(values, at, prototype)) === prototype)
        this.compiled = compiled;
    }
    return made;
  }
}

export interface Layout {
  readonly prototype: object;
  readonly keys: Keys;
}

const knownKeys = new Cache<string, Keys>();

function areSameKeys(one: readonly string[], other: readonly string[]): boolean {
  if (one.length !== other.length) return false;
  for (let index = 0; index < one.length; index++) if (one[index] !== other[index]) return false;
  return true;
}

/** Whether an object has these keys and no other, and could be given more. */
export function hasOnlyKeys(object: object, keys: readonly string[]): boolean {
  return areSameKeys(Object.getOwnPropertyNames(object), keys) && isOpenAndNamed(object);
}

function isOpenAndNamed(object: object): boolean {
  return Object.isExtensible(object) && Object.getOwnPropertySymbols(object).length === 0;
}

/** The same for an array with so many elements, and no holes. */
export function hasOnlyElements(array: readonly unknown[], length: number): boolean {
  if (array.length !== length || !Object.isExtensible(array)) return false;
  const keys = Reflect.ownKeys(array);
  return keys.length === length + 1 && keys[length] === 'length';
}

/** Whether an object could have state besides its properties, if it has this prototype. */
function mayHideState(prototype: object | null): boolean {
  if (prototype === Object.prototype) return false;
  if (prototype === null || privateClassesOf(prototype).length > 0) return true;
  const isBuiltin = /^(node:|$)/.test(addressOf(prototype)?.[0] ?? 'user');
  return isBuiltin || mayHideState(Object.getPrototypeOf(prototype) as object | null);
}

/** Assigning such a key could meet something inherited, or it may mark a module. */
function hasSpecialKey(keys: readonly string[], prototype: object): boolean {
  return keys.some((key) => key in prototype || key === '__esModule');
}

export class FlatWriter {
  private readonly layouts: { readonly prototype: object; readonly keys: string[] }[] = [];
  private readonly prototypes: unknown[] = [];
  private readonly values: unknown[] = [];
  /** The key and the value of each nested object that is yet to be written, in turn. */
  readonly nested: unknown[] = [];

  /** @param mention writes a prototype that has been written before */
  constructor(
    private readonly writer: Writer,
    private readonly mention: (prototype: object) => void,
  ) {}

  /** Lets others of its class be flat, now that one instance has gone the long way. */
  noteInstance(object: object): void {
    const { prototypes } = this;
    const prototype = Object.getPrototypeOf(object) as object | null;
    if (prototypes.length === MAX_LAYOUTS || prototypes.includes(prototype)) return;
    if (!mayHideState(prototype)) prototypes.push(prototype);
  }

  /** Writes an object, which is no proxy, if it is flat. Says whether it was. */
  write(object: object, mayNest: boolean): boolean {
    const prototype = Object.getPrototypeOf(object) as object;
    if (prototype === Array.prototype)
      return Array.isArray(object) && this.writeArray(object, mayNest);
    if (prototype !== Object.prototype && !this.prototypes.includes(prototype)) return false;
    const { layouts, writer } = this;
    const keys = Object.getOwnPropertyNames(object);
    for (let index = 0; index < keys.length; index++)
      if (!this.read(object, keys[index], index, mayNest)) return false;
    if (!isOpenAndNamed(object)) return false;
    let number = layouts.length - 1;
    while (
      number >= 0 &&
      !(layouts[number].prototype === prototype && areSameKeys(layouts[number].keys, keys))
    )
      number--;
    if (number < 0 && (layouts.length === MAX_LAYOUTS || hasSpecialKey(keys, prototype)))
      return false;
    writer.int(Tag.flat);
    writer.int(number);
    if (number < 0) this.writeLayout(prototype, keys);
    this.writeValues(keys.length, keys);
    return true;
  }

  private writeArray(array: readonly unknown[], mayNest: boolean): boolean {
    const { length } = array;
    if (length >= SHORT_LIST || !hasOnlyElements(array, length)) return false;
    for (let index = 0; index < length; index++)
      if (!this.read(array, index, index, mayNest)) return false;
    if (!Object.getOwnPropertyDescriptor(array, 'length')!.writable) return false;
    this.writer.int(Tag.flatArray);
    this.writer.int(length);
    this.writeValues(length, undefined);
    return true;
  }

  /** Keeps a property's value, and says whether it is ordinary. */
  private read(object: object, key: PropertyKey, index: number, mayNest: boolean): boolean {
    const property = Object.getOwnPropertyDescriptor(object, key)!;
    if (!(property.writable && property.enumerable && property.configurable)) return false;
    this.values[index] = property.value;
    return mayNest || !isObject(property.value);
  }

  private writeValues(count: number, keys: readonly string[] | undefined): void {
    const { values, writer } = this;
    for (let index = 0; index < count; index++) {
      const value = values[index];
      if (isObject(value)) {
        writer.int(Tag.nested);
        this.nested.push(keys ? keys[index] : index, value);
      } else {
        writePrimitive(writer, value);
      }
    }
  }

  private writeLayout(prototype: object, keys: string[]): void {
    const { writer } = this;
    this.layouts.push({ prototype, keys });
    writer.text(JSON.stringify(keys));
    if (prototype === Object.prototype) writer.int(Tag.undefined);
    else this.mention(prototype);
  }
}

/** Reads a layout that is written out. */
export function readLayout(reader: Reader, readPrototype: () => unknown): Layout {
  const json = reader.text();
  const prototype = (readPrototype() ?? Object.prototype) as object;
  const isPlain = prototype === Object.prototype;
  const make = () => new Keys(JSON.parse(json) as string[], isPlain);
  const keys = json.length > LONGEST_KEPT ? make() : knownKeys.obtain(`${isPlain}${json}`, make);
  return { prototype, keys };
}

export function arrayOf(values: readonly unknown[], at: number, length: number): Flat {
  // A literal would learn from other arrays, and box the numbers of this one.
  const array = Array.of();
  for (let index = 0; index < length; index++) array.push(values[at + index]);
  return array as unknown as Flat;
}
