/** Compares one object with its snapshot, and puts the differences as `patch.ts` needs them. */
import { writeError } from '../advice/messages';
import type { Trail } from '../advice/trail';
import { areSame } from '../base/objects';
import { Buffer } from '../platform/host';
import { isCachedTime } from '../platform/node-values';
import {
  Attribute,
  MAX_DENSE_LENGTH,
  Tag,
  USUAL_ATTRIBUTES,
  contentsOf,
  indicesOf,
  isIndex,
  propertyKeys,
} from '../values/format';
import { isStill, typeFor, type Packed } from '../values/number-arrays';
import { platformStateOf } from '../values/platform-values';
import { describeProperty } from '../values/properties';
import { Change, orderedKeys, type Patch } from './patch';

export interface Snapshot extends Trail {
  readonly object: object;
  readonly tag: Tag;
  /** It has only the properties that some function reads. */
  readonly isPart: boolean;
  readonly contents: readonly unknown[] | Packed;
  /** Keys and values in turn. */
  readonly properties: readonly unknown[];
  readonly prototype: unknown;
  readonly isExtensible: boolean;
}

export interface BytesSnapshot {
  readonly buffer: ArrayBuffer;
  readonly byteLength: number;
  /** What the buffer held from `offset` on. */
  readonly original: Uint8Array;
  readonly offset: number;
  /** The size of the largest element there, if that is not the whole buffer's. */
  readonly width: number | undefined;
  readonly trail: Trail;
}

export const NOTHING: readonly unknown[] = [];
/** Changed bytes and numbers are found, and sent, so many at a time. Any element's size divides it. */
const BLOCK = 1024;

function* changedRuns(
  length: number,
  isSameAt: (start: number) => boolean,
): Generator<[start: number, end: number]> {
  for (let start = 0; start < length; start += BLOCK) {
    let end = start;
    while (end < length && !isSameAt(end)) end += BLOCK;
    if (end > start) yield [start, end];
    start = end;
  }
}

export function contentsFor(object: object, tag: Tag): readonly unknown[] {
  if (tag === Tag.array || tag === Tag.numbers) return object as unknown[];
  if (tag === Tag.platform) return [platformStateOf(object)];
  return tag === Tag.map || tag === Tag.set || tag === Tag.date ? contentsOf(object) : NOTHING;
}

export function propertiesOf(object: object, tag: Tag): unknown[] {
  const properties: unknown[] = [];
  for (const key of propertyKeys(object, tag))
    properties.push(key, describeProperty(object, key, false).values[0]);
  return properties;
}

const asMap = (inTurn: readonly unknown[]): Map<PropertyKey, unknown> =>
  new Map(
    Array.from({ length: inTurn.length / 2 }, (_, at) => [
      inTurn[2 * at] as PropertyKey,
      inTurn[2 * at + 1],
    ]),
  );

/** Takes each change as it is found. With no patch to add it to, a change is an error. */
export class Comparison {
  constructor(private readonly patch: Patch | undefined) {}

  private note(
    change: number,
    trail: Trail,
    object: object,
    ...rest: [where: unknown, before: unknown, after: unknown]
  ): void {
    if (this.patch === undefined) throw writeError(trail, 'readOnly', object);
    this.patch.push(change, object, ...rest);
  }

  private elements(snapshot: Snapshot): void {
    const [old, array] = [snapshot.contents as readonly unknown[], snapshot.object as unknown[]];
    const [indices, before, after]: unknown[][] = [[], [], []];
    const compare = (index: number) => {
      const [was, is] = [old[index], array[index]];
      if (Object.is(was, is) && (is !== undefined || index in old === index in array)) return;
      const at = indices.push(index) - 1;
      if (index in old) before[at] = was;
      if (index in array) after[at] = is;
    };
    if (array.length > old.length + MAX_DENSE_LENGTH)
      new Set([...old.keys(), ...indicesOf(array)]).forEach(compare);
    else
      for (let index = 0, end = Math.max(old.length, array.length); index < end; index++)
        compare(index);
    if (indices.length > 0) this.note(Change.elements, snapshot, array, indices, before, after);
    if (array.length !== old.length)
      this.note(Change.length, snapshot, array, 0, old.length, array.length);
  }

  /** The quick way for an array that held only numbers. Returns false if it no longer does. */
  private numbers(snapshot: Snapshot, before: Packed): boolean {
    const array = snapshot.object as unknown[];
    if (isStill(before, array)) return true;
    if (array.length !== before.length || typeFor(array) === undefined) return false;
    const after = new Float64Array(array.length);
    after.set(array as number[]);
    const isSame = (start: number) => {
      const end = Math.min(start + BLOCK, after.length);
      while (start < end && Object.is(after[start], before[start])) start++;
      return start === end;
    };
    for (const [start, end] of changedRuns(after.length, isSame)) {
      const old = new Float64Array(before.subarray(start, end));
      this.note(Change.numbers, snapshot, array, start, old, after.slice(start, end));
    }
    return true;
  }

  /** The quick way for an object whose keys are as they were. Returns false if they are not. */
  private values(snapshot: Snapshot, current: readonly unknown[]): boolean {
    const { object, properties } = snapshot;
    if (properties.length !== current.length || Array.isArray(object)) return false;
    for (let at = 0; at < current.length; at += 2) {
      const key = current[at] as PropertyKey;
      if (properties[at] !== key || isIndex(key) || typeof current[at + 1] === 'function')
        return false;
    }
    for (let at = 0; at < current.length; at += 2) {
      const [key, was, is] = [current[at] as PropertyKey, properties[at + 1], current[at + 1]];
      if (!Object.is(was, is))
        this.note(Change.value, { from: snapshot, key, isVariable: false }, object, key, was, is);
    }
    return true;
  }

  private contents(snapshot: Snapshot): void {
    const { object, tag, contents } = snapshot;
    if (ArrayBuffer.isView(contents) && this.numbers(snapshot, contents as Packed)) return;
    if (tag === Tag.array || tag === Tag.numbers) return this.elements(snapshot);
    const current = contentsFor(object, tag);
    if (areSame(contents as unknown[], current)) return;
    if (tag === Tag.platform) throw writeError(snapshot, 'readOnly', object);
    this.note(Change.contents, snapshot, object, 0, contents, current);
  }

  private properties(snapshot: Snapshot, current: readonly unknown[]): void {
    const { object, isPart } = snapshot;
    const [before, after] = [asMap(snapshot.properties), asMap(current)];
    for (const [key, value] of snapshot.tag === Tag.platform ? after : [])
      if (!before.has(key) && isCachedTime(object, key, value)) after.delete(key);
    const added = new Map<PropertyKey, unknown>();
    let firstKey: Trail | undefined;
    for (const key of new Set([...before.keys(), ...after.keys()])) {
      const [was, is] = [before.get(key), after.get(key)];
      if (Object.is(was, is) && before.has(key) === after.has(key)) continue;
      const trail = { from: snapshot, key, isVariable: false };
      const attributes = after.has(key) ? describeProperty(object, key, false).attributes : 0;
      const isPlainValue = before.has(key)
        ? !(attributes & Attribute.accessor)
        : attributes === USUAL_ATTRIBUTES;
      if (!isPlainValue || (isPart && !after.has(key))) throw writeError(trail, 'readOnly', object);
      if (isIndex(key)) {
        const oneOf = (map: Map<PropertyKey, unknown>) => (map.has(key) ? [map.get(key)] : []);
        this.note(Change.elements, trail, object, [Number(key)], oneOf(before), oneOf(after));
      } else if (before.has(key) && after.has(key)) {
        const isLength = key === 'length' && Array.isArray(object);
        this.note(isLength ? Change.length : Change.value, trail, object, key, was, is);
      } else {
        firstKey ??= trail;
        if (after.has(key)) added.set(key, is);
      }
    }
    const [oldKeys, keys] = [before, after].map((map) => orderedKeys([...map.keys()]));
    if (areSame(oldKeys, keys)) return;
    const isWhole =
      !isPart &&
      snapshot.tag >= Tag.plain &&
      snapshot.tag <= Tag.numbers &&
      !(Array.isArray(object) && snapshot.tag === Tag.plain);
    if (!isWhole && keys.length !== oldKeys.length + added.size)
      throw writeError(firstKey!, 'readOnly', object);
    this.note(
      Change.keys,
      firstKey ?? snapshot,
      object,
      keys,
      isWhole ? oldKeys : undefined,
      added,
    );
  }

  object(snapshot: Snapshot): void {
    const { object, tag } = snapshot;
    if (
      Object.getPrototypeOf(object) !== snapshot.prototype ||
      Object.isExtensible(object) !== snapshot.isExtensible
    )
      throw writeError(snapshot, 'readOnly', object);
    this.contents(snapshot);
    const current = propertiesOf(object, tag);
    if (areSame(snapshot.properties, current) || this.values(snapshot, current)) return;
    this.properties(snapshot, current);
  }

  /** @param width the size of the largest element of any view on the bytes */
  bytes({ buffer, byteLength, original, offset, trail }: BytesSnapshot, width: number): void {
    if (buffer.byteLength !== byteLength) throw writeError(trail, 'readOnly', buffer);
    if (original.length === 0) return;
    const current = Buffer.from(buffer, offset, original.length);
    const isSame = (start: number, length: number) => {
      const end = Math.min(start + length, original.length);
      return current.compare(original, start, end, start, end) === 0;
    };
    if (isSame(0, Infinity)) return;
    for (const [start, end] of changedRuns(original.length, (at) => isSame(at, BLOCK))) {
      const [before, after] = [original, current].map(
        (bytes) => new Uint8Array(bytes.subarray(start, end)),
      );
      this.note(Change.bytes, trail, buffer, [offset + start, width], before, after);
    }
  }
}
