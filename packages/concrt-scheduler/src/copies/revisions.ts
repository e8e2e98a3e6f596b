/**
 * A revision is a closure, written as its differences from an earlier one that has an outline.
 *
 * Its stream is `Tag.revision`, the earlier blob, and one value. A value is a primitive, or a tag
 * and the number of an object in that blob:
 *
 * - `seen`: that very object.
 * - `function` and `plain`: one like it, with the changes that follow: a variable's position or a
 *   key, and its value, until -1.
 * - `shareable`: a handle of its class, for the record and the cargo that follow.
 */
import { isObject, textOf } from '../base/objects';
import { environmentOf } from '../closure/reader';
import { ingredientsOf, remake } from '../closure/rebuild';
import { addressOf } from '../identity/addresses';
import { readExport } from '../identity/module-objects';
import { handleFor, sharingFor } from '../identity/sharing';
import { types } from '../platform/host';
import { Tag, namedKeysOf } from '../values/format';
import { isPrimitiveTag, readPrimitive, writePrimitive } from '../values/primitives';
import { Writer, type Reader } from '../values/stream';
import { sizeOf } from '../marshal/kept-helpers';
import { Kind, dataOf, isSamePlace, type Outline, type Part } from './outlines';

/** Only a value that is `revised` has been written. */
const Found = { same: 0, revised: 1, unlike: 2 } as const;
type Found = (typeof Found)[keyof typeof Found];

export const UNCHANGED = -1;
const END = -1;

let lastVisit = 0;

class Reviser {
  private readonly writer = new Writer();
  private readonly mentioned: number[];
  private readonly visit = ++lastVisit;

  constructor(
    private readonly outline: Outline,
    base: number,
  ) {
    this.mentioned = [base];
    this.writer.int(Tag.revision);
    this.writer.int(base);
  }

  revise(fn: object): number {
    const found = this.compare(this.outline.root, fn);
    if (found === Found.revised) return this.writer.finish(this.mentioned);
    this.writer.discard();
    return found === Found.same ? UNCHANGED : 0;
  }

  /** Writes a value even if it is the same. Says whether it could. */
  private write(part: Part, value: unknown): boolean {
    const found = this.compare(part, value);
    if (found === Found.same && part.number < 0) writePrimitive(this.writer, value);
    else if (found === Found.same) this.begin(Tag.seen, part);
    return found !== Found.unlike;
  }

  private begin(tag: Tag, { number }: Part): void {
    this.writer.int(tag);
    this.writer.int(number);
  }

  private compare(part: Part, value: unknown): Found {
    if (part.kind <= Kind.fixed) {
      if (Object.is(value, part.value)) return Found.same;
      if (part.kind === Kind.fixed || isObject(value) || typeof value === 'symbol')
        return Found.unlike;
      writePrimitive(this.writer, value);
      return Found.revised;
    }
    if (part.kind === Kind.view) return this.view(part, value);
    if (!isObject(value)) return Found.unlike;
    if (value !== part.value && (types.isProxy(value) || addressOf(value))) return Found.unlike;
    return part.kind === Kind.handle ? this.handle(part, value) : this.once(part, value);
  }

  private view(part: Part, value: unknown): Found {
    const other = value === part.value ? part : this.outline.byObject.get(value);
    if (other?.kind !== Kind.view) return Found.unlike;
    if (part.isExposed && (!other.isExposed || namedKeysOf(value as object).length > 0))
      return Found.unlike;
    if (other === part) return Found.same;
    this.begin(Tag.seen, other);
    return Found.revised;
  }

  private handle(part: Part, value: object): Found {
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype !== Object.getPrototypeOf(part.value)) return Found.unlike;
    const sharing = sharingFor(prototype)!;
    const record = sharing.share(value);
    const cargo = sharing.cargo?.of(value);
    // A cargo with variables must arrive again, as other work may have brought it with other values.
    if (value === part.value && cargo === part.parts[0].value && part.parts[0].names.length === 0)
      return Found.same;
    this.begin(Tag.shareable, part);
    this.writer.int(record);
    this.mentioned.push(record);
    return this.write(part.parts[0], cargo) ? Found.revised : Found.unlike;
  }

  /** What is reached twice, as a recursive function is, must be the same as before. */
  private once(part: Part, value: object): Found {
    if (part.visit === this.visit) {
      part.isRevisited = true;
      return value === part.found ? Found.same : Found.unlike;
    }
    const start = this.writer.position;
    part.visit = this.visit;
    part.found = value;
    part.isRevisited = false;
    const found =
      part.kind === Kind.function ? this.function(part, value) : this.object(part, value);
    if (found === Found.same) {
      this.writer.rewind(start);
      return found;
    }
    this.writer.int(END);
    part.found = undefined;
    return part.isRevisited || part.isExposed ? Found.unlike : found;
  }

  private function(part: Part, fn: object): Found {
    if (part.isExposed && (fn !== part.value || sizeOf(fn) !== part.size)) return Found.unlike;
    if (fn !== part.value && (typeof fn !== 'function' || textOf(fn) !== part.text))
      return Found.unlike;
    const environment = environmentOf(fn, part.analysis!);
    const { names, parts, slots, origin } = part;
    if (environment.origin !== origin && !isSamePlace(environment.origin, origin!))
      return Found.unlike;
    this.begin(Tag.function, part);
    let all: Found = Found.same;
    for (let at = 0; at < names.length && all !== Found.unlike; at++) {
      const value = environment.lookUp(names[at]);
      if (parts[at].isLeaf && Object.is(value, parts[at].value)) continue;
      const start = this.writer.position;
      this.writer.int(slots[at]);
      const found = this.compare(parts[at], value);
      if (found === Found.same) this.writer.rewind(start);
      else all = found;
    }
    return all;
  }

  private object(part: Part, object: object): Found {
    const { names, parts, value } = part;
    const isModule = part.kind === Kind.module;
    if (
      isModule ? object !== value : Object.getPrototypeOf(object) !== Object.getPrototypeOf(value)
    )
      return Found.unlike;
    this.begin(Tag.plain, part);
    let all: Found = Found.same;
    for (let at = 0; at < names.length && all !== Found.unlike; at++) {
      const start = this.writer.position;
      this.writer.int(at);
      const found = this.compare(parts[at], (isModule ? readExport : dataOf)(object, names[at]));
      if (found === Found.same) this.writer.rewind(start);
      else all = found;
      if (found === Found.revised) this.writer.text(names[at]);
    }
    return all;
  }
}

/**
 * Encodes a function as a revision of a blob. The caller holds the result.
 * @returns 0 if it does not fit the blob's outline; `UNCHANGED` if `emptyRevision` would do
 */
export function revise(outline: Outline, base: number, fn: object): number {
  return outline.holdsPremises() ? new Reviser(outline, base).revise(fn) : 0;
}

/** A revision with no differences, which the caller holds. */
export function emptyRevision({ root }: Outline, base: number): number {
  const writer = new Writer();
  for (const each of [Tag.revision, base, Tag.seen, root.number]) writer.int(each);
  return writer.finish([base]);
}

/** @param objects those of the earlier blob, by their numbers */
export function readRevised(reader: Reader, objects: readonly object[]): unknown {
  const tag = reader.int() as Tag;
  if (isPrimitiveTag(tag)) return readPrimitive(reader, tag);
  const like = objects[reader.int()];
  if (tag === Tag.seen) return like;
  if (tag === Tag.function) {
    const values = ingredientsOf(like)!.values.slice();
    for (let slot = reader.int(); slot !== END; slot = reader.int())
      values[slot] = readRevised(reader, objects);
    return remake(like, values);
  }
  if (tag === Tag.plain) {
    const object: Record<string, unknown> = { ...like };
    while (reader.int() !== END) {
      const value = readRevised(reader, objects);
      object[reader.text()] = value;
    }
    return object;
  }
  const sharing = sharingFor(Object.getPrototypeOf(like))!;
  const handle = handleFor(sharing.type, reader.int());
  const cargo = readRevised(reader, objects);
  sharing.cargo?.receive(handle, cargo);
  sharing.onArrival?.(handle);
  return handle;
}
