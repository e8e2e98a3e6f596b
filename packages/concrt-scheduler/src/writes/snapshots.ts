/**
 * Finds writes to a work function's captures, on the thread that runs it.
 *
 * They are plain objects, so reading them costs nothing extra. Writes are found afterwards, by
 * comparing each object with a snapshot. Freezing would not do: a Map, a typed array or
 * sloppy-mode code takes no notice of it.
 */
import { writeError } from '../advice/messages';
import type { Trail } from '../advice/trail';
import type { CaptureWriteError } from '../base/errors';
import { hasOnlyElements, hasOnlyKeys, type Flat, type Layout } from '../values/flat-objects';
import { Tag } from '../values/format';
import type { Packed } from '../values/number-arrays';
import {
  Comparison,
  NOTHING,
  contentsFor,
  propertiesOf,
  type BytesSnapshot,
  type Snapshot,
} from './comparison';
import type { Patch } from './patch';

interface FlatSnapshot extends Trail {
  readonly object: Flat;
  /** Undefined for an array. */
  readonly layout: Layout | undefined;
  readonly size: number;
}

function isUnchanged(flat: FlatSnapshot, values: unknown[], at: number): boolean {
  const { object, layout, size } = flat;
  if (Object.getPrototypeOf(object) !== (layout ? layout.prototype : Array.prototype)) return false;
  if (layout === undefined) {
    const array = object as unknown as unknown[];
    if (!hasOnlyElements(array, size)) return false;
    for (let index = 0; index < size; index++)
      if (!Object.is(array[index], values[at + index])) return false;
    return true;
  }
  const { names } = layout.keys;
  if (!hasOnlyKeys(object, names)) return false;
  for (let index = 0; index < size; index++)
    if (!Object.is(object[names[index]], values[at + index])) return false;
  return true;
}

function snapshotOf(
  trail: Trail,
  object: object,
  tag: Tag,
  isPart: boolean,
  contents: Snapshot['contents'],
): Snapshot {
  const { from, key, isVariable } = trail;
  const [prototype, isExtensible] = [
    Object.getPrototypeOf(object) as unknown,
    Object.isExtensible(object),
  ];
  return {
    from,
    key,
    isVariable,
    object,
    tag,
    isPart,
    contents,
    properties: propertiesOf(object, tag),
    prototype,
    isExtensible,
  };
}

function expanded(flat: FlatSnapshot, values: unknown[], at: number): Snapshot {
  const { from, key, isVariable, object, layout, size } = flat;
  const properties: unknown[] = [];
  layout?.keys.names.forEach((name, index) => properties.push(name, values[at + index]));
  return {
    from,
    key,
    isVariable,
    object,
    tag: layout ? Tag.plain : Tag.array,
    isPart: false,
    contents: layout ? NOTHING : values.slice(at, at + size),
    properties,
    prototype: layout ? layout.prototype : Array.prototype,
    isExtensible: true,
  };
}

export class Snapshots {
  /** The flat objects, and the values of them all in turn. */
  readonly flats: FlatSnapshot[] = [];
  readonly flatValues: unknown[] = [];
  /** What each array of numbers was made from. */
  readonly packedArrays = new Map<object, Packed>();
  /** For each buffer, the size of the largest element of its views. */
  private readonly widths = new Map<object, number>();
  /** False once a comparison has found a change. */
  isIntact = true;
  private readonly objects: Snapshot[] = [];
  private readonly buffers: BytesSnapshot[] = [];
  private refusedAssignment: CaptureWriteError | undefined;

  /** @param base those of work whose buffers these objects may view */
  constructor(private readonly base?: Snapshots) {}

  noteView(buffer: object, width: number): void {
    const widths = this.base?.widths.has(buffer) ? this.base.widths : this.widths;
    widths.set(buffer, Math.max(width, widths.get(buffer) ?? 1));
  }

  watch(object: object, tag: Tag, trail: Trail, isPart = false): void {
    const current = contentsFor(object, tag);
    // `concat` keeps holes cheap, and unlike `slice` runs no constructor of a subclass.
    const contents =
      this.packedArrays.get(object) ?? (current === object ? NOTHING.concat(current) : current);
    this.objects.push(snapshotOf(trail, object, tag, isPart, contents));
  }

  /** Watches a buffer, or one run of it. `original` must stay valid until the last comparison. */
  watchBytes(
    buffer: ArrayBuffer,
    original: Uint8Array,
    trail: Trail,
    offset = 0,
    width?: number,
  ): void {
    this.widths.set(buffer, 1);
    this.buffers.push({ buffer, byteLength: buffer.byteLength, original, trail, offset, width });
  }

  /** The error for an assignment to a variable. It is kept, in case the work catches it. */
  refuseAssignment(variable: Trail): CaptureWriteError {
    return (this.refusedAssignment ??= writeError(variable));
  }

  /**
   * Adds what has changed to a patch.
   * @throws CaptureWriteError for a change that no patch can make; with no patch, for any change
   */
  compare(patch?: Patch): void {
    if (this.refusedAssignment) throw this.refusedAssignment;
    if (this.objects.length + this.flats.length + this.buffers.length === 0) return;
    const { isIntact } = this;
    this.isIntact = false;
    const comparison = new Comparison(patch);
    for (const snapshot of this.objects) comparison.object(snapshot);
    let at = 0;
    for (const flat of this.flats) {
      if (!isUnchanged(flat, this.flatValues, at))
        comparison.object(expanded(flat, this.flatValues, at));
      at += flat.size;
    }
    for (const bytes of this.buffers)
      comparison.bytes(bytes, bytes.width ?? this.widths.get(bytes.buffer)!);
    this.isIntact = isIntact && !patch?.length;
  }
}
