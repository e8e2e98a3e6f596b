/**
 * Helpers that a thread keeps from one copy to the next. V8 compiles a function best while only one
 * closure of it has ever been made, since it can then take the variables as constants.
 *
 * A helper is kept if it has no properties, and its variables hold only primitives, values with an
 * address, and other kept helpers. A decoder uses it on trust, since its variables come later in
 * the stream. If they then differ, the helper is dropped for good and the decoder starts again.
 */
import { Cache } from '../base/cache';
import { areSame, isObject, ownValue } from '../base/objects';
import { ingredientsOf, type Rebuilt } from '../closure/rebuild';

const LONGEST_TEXT = 1024;

export interface Helper {
  readonly recipeJson: string;
  readonly classNumber: number;
  readonly rebuilt: Rebuilt;
  /** How many own properties it had when it was made. */
  readonly size: number;
}

/** By recipe. Null for one whose closures are not all alike. */
const kept = new Cache<string, Helper | null>();

/** How many own properties a function and its prototype have. */
export function sizeOf(fn: object): number {
  const prototype = ownValue(fn, 'prototype');
  return Reflect.ownKeys(fn).length + (isObject(prototype) ? Reflect.ownKeys(prototype).length : 0);
}

/** One decoder's dealings with the kept helpers. */
export class HelperUse {
  /** False once a helper that was taken has proved to be the wrong one. */
  isSound = true;
  private readonly taken = new Map<object, Helper>();
  private readonly made = new Map<object, Helper>();
  private readonly located = new Set<unknown>();

  take(recipeJson: string, classNumber: number): Rebuilt | undefined {
    const helper = kept.get(recipeJson);
    // Two closures of one text must stay two.
    if (helper?.classNumber !== classNumber || this.taken.has(helper.rebuilt.fn)) return undefined;
    this.taken.set(helper.rebuilt.fn, helper);
    return helper.rebuilt;
  }

  noteMade(recipeJson: string, classNumber: number, rebuilt: Rebuilt): void {
    if (kept.has(recipeJson)) return;
    this.made.set(rebuilt.fn, { recipeJson, classNumber, rebuilt, size: sizeOf(rebuilt.fn) });
  }

  noteLocated<Value>(value: Value): Value {
    this.located.add(value);
    return value;
  }

  isTaken(fn: object): boolean {
    return this.taken.has(fn);
  }

  checkVariables(fn: object, values: readonly unknown[], isRenamed: boolean): void {
    if (isRenamed || !areSame(values, ingredientsOf(fn)!.values)) this.drop(fn);
  }

  /** @param isBare the stream has given it no property or parent */
  checkMembers(fn: object, isBare: boolean): void {
    // A task that wrote to it has failed, but has left it changed.
    if (!isBare || sizeOf(fn) !== this.taken.get(fn)!.size) this.drop(fn);
  }

  private drop(fn: object): void {
    kept.set(this.taken.get(fn)!.recipeJson, null);
    this.isSound = false;
  }

  refuse(fn: object): void {
    const helper = this.made.get(fn);
    if (this.made.delete(fn)) kept.set(helper!.recipeJson, null);
  }

  private isLasting(value: unknown): boolean {
    if (!isObject(value)) return typeof value !== 'string' || value.length <= LONGEST_TEXT;
    return this.made.has(value) || this.taken.has(value) || this.located.has(value);
  }

  /** Keeps those that were made and that qualify. Call when the whole copy has been decoded. */
  finish(): void {
    const { made } = this;
    for (let before = -1; made.size !== before;) {
      before = made.size;
      for (const fn of made.keys()) {
        if (!ingredientsOf(fn)?.values.every((value) => this.isLasting(value))) this.refuse(fn);
      }
    }
    for (const helper of made.values()) kept.set(helper.recipeJson, helper);
  }
}
