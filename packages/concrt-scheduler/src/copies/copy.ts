import { writeError } from '../advice/messages';
import type { CaptureWriteError } from '../base/errors';
import { isObject } from '../base/objects';
import { CancellationUnwind } from '../base/unwind';
import { borrowedClasses } from '../identity/numbering';
import { requireSetUpsFor } from '../identity/own-values';
import { now } from '../platform/host';
import { Tag, type List } from '../values/format';
import type { Patch } from '../writes/patch';
import { decodeWork, type DecodedWork } from '../marshal/decoder';
import { encode, encodeLists, type Place } from '../marshal/encoder';
import { receiveWork } from './residents';
import { consume } from '../marshal/slot';
import { encodeThrown } from '../marshal/transfer';

/** These are the same on every thread already, and encoding one may bring it up to date. */
const isUncopied = (tag: Tag | undefined): boolean => tag === Tag.located || tag === Tag.shareable;

/** Gives each copied object one number, which tells its decoding and its number there. */
function numberObjects(decodings: readonly DecodedWork[]): Map<object, number> {
  const numbers = new Map<object, number>();
  decodings.forEach(({ objects, entries }, at) => {
    for (let number = 0; number < objects.length; number++)
      numbers.set(objects[number], number * decodings.length + at);
    for (const { tag, object } of entries.values()) if (isUncopied(tag)) numbers.delete(object);
  });
  return numbers;
}

/** Work as another thread has it, with classes of its own. Its writes are an error, or go back as a patch. */
export class Copy {
  value: unknown;
  /** Whether it holds any function that was rebuilt from source. */
  readonly hasCode: boolean;
  /** The copied classes, by their numbers. */
  readonly classes: ReadonlyMap<number, object>;
  /** In milliseconds. */
  readonly decodingTime: number;
  private readonly decoded: DecodedWork;
  private numbers: Map<object, number> | undefined = undefined;
  private isPatched = false;

  /**
   * The blob must be held until the copy has been verified for the last time.
   * @param base given if the blob is lists that may name that copy's objects
   */
  constructor(blob: number, label: string, base?: Copy) {
    const started = now();
    if (base) {
      this.decoded = decodeWork(blob, label, false, base.decoded);
      this.value = this.decoded.root;
    } else {
      ({ fn: this.value, decoded: this.decoded } = receiveWork(blob, label));
    }
    this.decodingTime = now() - started;
    this.hasCode = this.decoded.hasCode;
    this.classes = this.decoded.classes;
    requireSetUpsFor(this.decoded.packages);
  }

  /** The error for a write to a field of one of the library's objects. */
  static writeError(path: string): CaptureWriteError {
    return writeError({ from: undefined, key: path, isVariable: false }, 'readOnly', {});
  }

  /** @throws CaptureWriteError if anything in it has changed, and no patch has been made of that */
  verify(): void {
    if (!this.isPatched) this.decoded.snapshots.compare();
  }

  /** Leaves its changes to a later `takePatch`. */
  defer(): void {
    this.isPatched = true;
  }

  /** @throws CaptureWriteError for a change that no patch can make */
  takePatch(patch: Patch = []): Patch {
    this.isPatched = true;
    this.decoded.snapshots.compare(patch);
    return patch;
  }

  private placeOf(object: object): Place | undefined {
    const number = (this.numbers ??= numberObjects([this.decoded])).get(object);
    return number === undefined ? undefined : [this.decoded.id, number];
  }

  /**
   * Encodes a value for the work's maker, who gets its own objects back for the copy's.
   * @param isPublic other threads may read it too
   */
  reply(value: unknown, isPublic = false): number {
    if (!isObject(value)) return encode(value, 'result');
    const received = { isPublic, placeOf: (object: object) => this.placeOf(object) };
    return encode(value, 'result', 'value', this.decoded.id === 0 ? undefined : { received });
  }

  /** The same for lists, which may also hold the objects of copies that were based on this one. */
  replyWithLists(lists: readonly List[], parts: readonly Copy[]): number {
    const decodings = parts.map(({ decoded }) => decoded);
    let numbers: Map<object, number> | undefined;
    const placeOf = (object: object): Place | undefined => {
      const number = (numbers ??= numberObjects(decodings)).get(object);
      if (number === undefined) return this.placeOf(object);
      return [decodings[number % parts.length].id, Math.floor(number / parts.length)];
    };
    const names = lists.map(() => 'result');
    return encodeLists(lists, names, 'value', { received: { isPublic: false, placeOf } });
  }

  /** Runs its code, so that what that decodes is of the copy's classes, and then verifies it. */
  run<Result>(action: () => Result): Result {
    const depth = borrowedClasses.push(this.classes) - 1;
    try {
      const result = action();
      this.verify();
      return result;
    } catch (error) {
      borrowedClasses.length = depth;
      if (error instanceof CancellationUnwind) this.verify();
      // Whoever catches it knows the original classes, and not the copy's.
      else if (this.classes.size > 0) throw consume(encodeThrown(error));
      throw error;
    } finally {
      while (borrowedClasses.length > depth) borrowedClasses.pop();
    }
  }
}

/**
 * Decodes a function, lets `use` run it, and then checks that the copy is unchanged.
 * @throws CaptureWriteError if it is not
 */
export function withCopy<Fn, Result>(
  blob: number,
  label: string,
  use: (fn: Fn, copy: Copy) => Result,
): Result {
  const copy = new Copy(blob, label);
  return copy.run(() => use(copy.value as Fn, copy));
}
