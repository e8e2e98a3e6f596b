import { writeError } from '../advice/messages';
import type { CaptureWriteError } from '../base/errors';
import { isObject } from '../base/objects';
import { CancellationUnwind } from '../base/unwind';
import { borrowedClasses } from '../identity/numbering';
import { requireSetUpsFor } from '../identity/own-values';
import { Tag } from '../values/format';
import type { Patch } from '../writes/patch';
import type { DecodedWork } from './decoder';
import { encode } from './encoder';
import { receiveWork } from './residents';
import { consume } from './slot';
import { encodeThrown } from './transfer';

/** These are the same on every thread already, and encoding one may bring it up to date. */
const isUncopied = (tag: Tag | undefined): boolean => tag === Tag.located || tag === Tag.shareable;

/** Work as another thread has it, with classes of its own. Its writes are an error, or go back as a patch. */
export class Copy {
  readonly value: unknown;
  /** Whether it holds any function that was rebuilt from source. */
  readonly hasCode: boolean;
  /** The copied classes, by their numbers. */
  readonly classes: ReadonlyMap<number, object>;
  private readonly decoded: DecodedWork;
  private numbers: Map<object, number> | undefined = undefined;
  private isPatched = false;

  /** The blob must be held until the copy has been verified for the last time. */
  constructor(blob: number, label: string) {
    const received = receiveWork(blob, label);
    this.value = received[0];
    this.decoded = received[1];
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

  /** @throws CaptureWriteError for a change that no patch can make */
  takePatch(): Patch {
    const patch: Patch = [];
    this.isPatched = true;
    this.decoded.snapshots.compare(patch);
    return patch;
  }

  private numberOf(object: object): number | undefined {
    if (this.numbers === undefined) {
      const { objects, entries } = this.decoded;
      this.numbers = new Map();
      for (let number = 0; number < objects.length; number++)
        this.numbers.set(objects[number], number);
      for (const { tag, object: uncopied } of entries.values())
        if (isUncopied(tag)) this.numbers.delete(uncopied);
    }
    return this.numbers.get(object);
  }

  /**
   * Encodes a value for the work's maker, who gets its own objects back for the copy's.
   * @param isPublic other threads may read it too
   */
  reply(value: unknown, isPublic = false): number {
    if (!isObject(value)) return encode(value, 'result');
    const { id } = this.decoded;
    const received = { id, isPublic, numberOf: (object: object) => this.numberOf(object) };
    return encode(value, 'result', 'value', id === 0 ? undefined : { received });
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
