const { parse } = JSON;

/** V8 wants 40 KB to compile a function, which it may have to do at any call. Its arguments take 64 KB. */
const padded = Function.prototype.bind(undefined, ...new Array<number>(8192).fill(0)) as () => void;

/**
 * Call before a change that other threads depend on, and that must not stop half way. It takes
 * microseconds.
 * @throws RangeError if the stack is nearly full
 */
export function requireStack(): void {
  // Called as a reviver, where no optimiser can inline it and drop the arguments.
  parse('0', padded);
}

export function hasStack(): boolean {
  try {
    requireStack();
    return true;
  } catch {
    return false;
  }
}
