/** V8 wants 40 KB to compile a function, which it may have to do at any call. These take 64 KB. */
const PADDING: readonly number[] = new Array<number>(8192).fill(0);

function nothing(): void {}

/**
 * Call before a change that other threads depend on, and that must not stop half way. It takes
 * microseconds.
 * @throws RangeError if the stack is nearly full
 */
export function requireStack(): void {
  Reflect.apply(nothing, undefined, PADDING);
}

export function hasStack(): boolean {
  try {
    requireStack();
    return true;
  } catch {
    return false;
  }
}
