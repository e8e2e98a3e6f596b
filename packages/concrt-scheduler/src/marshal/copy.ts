import type { CaptureWriteError } from '../base/errors';
import { CancellationUnwind } from '../base/unwind';
import { writeError } from '../closure/refusal';
import { borrowedClasses } from '../identity/numbering';
import type { Snapshots } from '../writes/snapshots';
import { decodeWork } from './decoder';
import { consume } from './slot';
import { encodeThrown } from './transfer';

/** Work as another thread has it: read-only, and with classes of its own. */
export class Copy {
  readonly value: unknown;
  /** Whether it holds any function that was rebuilt from source. */
  readonly hasCode: boolean;
  /** The copied classes, by their numbers. */
  readonly classes: ReadonlyMap<number, object>;
  private readonly snapshots: Snapshots;

  /** The blob must be held until the copy has been verified for the last time. */
  constructor(blob: number, label: string) {
    ({
      root: this.value,
      hasCode: this.hasCode,
      classes: this.classes,
      snapshots: this.snapshots,
    } = decodeWork(blob, label));
  }

  /** The error for a write to `path`, which is part of a copy. */
  static writeError(path: string): CaptureWriteError {
    return writeError(path);
  }

  /** @throws CaptureWriteError if anything in it has changed */
  verify(): void {
    this.snapshots.verify();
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
