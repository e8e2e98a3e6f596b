/**
 * Finds writes to a work function's captures, on the thread that runs it.
 *
 * They are plain objects, so reading them costs nothing extra. Writes are found afterwards, by
 * comparing each object with a snapshot. Freezing would not do: a Map, a typed array or
 * sloppy-mode code takes no notice of it.
 */
import type { CaptureWriteError } from '../base/errors';
import { writeError } from '../closure/refusal';
import { Buffer } from '../platform/host';
import type { Flat, Layout } from '../values/flat-objects';
import { Tag, entriesInTurn, propertyKeys } from '../values/format';
import { isStill, type Packed } from '../values/number-arrays';
import { pathOf, type Trail } from './trail';

interface Snapshot {
  readonly object: object;
  readonly tag: Tag;
  readonly trail: Trail;
  readonly contents: readonly unknown[] | Packed;
  /** Keys and values in turn. */
  readonly properties: readonly unknown[];
}

interface FlatSnapshot extends Trail {
  readonly object: Flat;
  readonly layout: Layout;
}

const NOTHING: readonly unknown[] = [];

function contentsOf(object: object, tag: Tag): readonly unknown[] {
  if (tag === Tag.array) return object as unknown[];
  if (tag === Tag.map) return entriesInTurn(object);
  if (tag === Tag.set) return [...Set.prototype.values.call(object)];
  return tag === Tag.date ? [Date.prototype.getTime.call(object)] : NOTHING;
}

function propertiesOf(object: object, tag: Tag): unknown[] {
  const properties: unknown[] = [];
  for (const key of propertyKeys(object, tag)) {
    const descriptor = Object.getOwnPropertyDescriptor(object, key)!;
    properties.push(key, descriptor.get ?? descriptor.value);
  }
  return properties;
}

/** The first position at which two lists differ, or -1. */
function firstDifference(before: readonly unknown[], after: readonly unknown[]): number {
  const shared = Math.min(before.length, after.length);
  for (let index = 0; index < shared; index++) {
    if (!Object.is(before[index], after[index])) return index;
  }
  return before.length === after.length ? -1 : shared;
}

function verifyObject({ object, tag, trail, contents, properties }: Snapshot): void {
  const isSame = ArrayBuffer.isView(contents)
    ? isStill(contents as Packed, object as unknown[])
    : firstDifference(contents, contentsOf(object, tag)) < 0;
  if (!isSame) throw writeError(pathOf(trail));
  const current = propertiesOf(object, tag);
  const changed = firstDifference(properties, current);
  if (changed < 0) return;
  const key = (properties[changed & ~1] ?? current[changed & ~1]) as PropertyKey;
  throw writeError(pathOf({ from: trail, key, isVariable: false }));
}

/** The first key of a flat object that is not as it was, given its values from `at` on. */
function changedKey(
  { object, layout }: FlatSnapshot,
  values: unknown[],
  at: number,
): PropertyKey | undefined {
  const keys = Object.getOwnPropertyNames(object);
  for (let index = 0; index < layout.length; index++) {
    const key = layout[index];
    if (keys[index] !== key || !Object.is(object[key], values[at + index])) return key;
  }
  return keys.length > layout.length
    ? keys[layout.length]
    : Object.getOwnPropertySymbols(object).at(0);
}

export class Snapshots {
  /** The flat objects, and the values of them all in turn. */
  readonly flats: FlatSnapshot[] = [];
  readonly flatValues: unknown[] = [];
  /** What each array of numbers was made from. */
  readonly packedArrays = new Map<object, Packed>();
  private readonly snapshots: Snapshot[] = [];
  private readonly buffers: (readonly [ArrayBuffer, Uint8Array, Trail])[] = [];
  private refusedAssignment: CaptureWriteError | undefined;

  watch(object: object, tag: Tag, trail: Trail): void {
    const current = contentsOf(object, tag);
    // `concat` keeps holes cheap, and unlike `slice` runs no constructor of a subclass.
    const contents =
      this.packedArrays.get(object) ?? (current === object ? NOTHING.concat(current) : current);
    this.snapshots.push({ object, tag, trail, contents, properties: propertiesOf(object, tag) });
  }

  /** `original` must stay valid until `verify`. */
  watchBytes(buffer: ArrayBuffer, original: Uint8Array, trail: Trail): void {
    this.buffers.push([buffer, original, trail]);
  }

  /** The error for an assignment to a variable. It is kept, in case the work catches it. */
  refuseAssignment(variable: Trail): CaptureWriteError {
    return (this.refusedAssignment ??= writeError(pathOf(variable)));
  }

  /** @throws CaptureWriteError if anything in the copy has changed */
  verify(): void {
    if (this.refusedAssignment) throw this.refusedAssignment;
    for (const snapshot of this.snapshots) verifyObject(snapshot);
    let at = 0;
    for (const flat of this.flats) {
      const key = changedKey(flat, this.flatValues, at);
      if (key !== undefined) throw writeError(pathOf({ from: flat, key, isVariable: false }));
      at += flat.layout.length;
    }
    for (const [buffer, original, trail] of this.buffers) {
      const isSame =
        buffer.byteLength === original.length &&
        (original.length === 0 || Buffer.compare(original, new Uint8Array(buffer)) === 0);
      if (!isSame) throw writeError(pathOf(trail));
    }
  }
}
