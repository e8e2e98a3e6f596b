/** Checks on the arguments of public functions, worded alike in every layer. */

/** Any function or class. */
export type Callable = (...args: never[]) => unknown;

/** Names a value in an error message without running any of its code. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === 'bigint') return `the bigint ${value}n`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function requireFunction(value: unknown, what: string): asserts value is Callable {
  if (typeof value !== 'function') {
    throw new TypeError(`${what} must be a function, but is ${describeValue(value)}.`);
  }
}

export function requireInteger(
  value: unknown,
  what: string,
  least = -Infinity,
): asserts value is number {
  if (typeof value !== 'number') {
    throw new TypeError(`${what} must be a number, but is ${describeValue(value)}.`);
  }
  if (!Number.isSafeInteger(value)) {
    throw new RangeError(`${what} must be a whole number within ±(2^53 - 1), but is ${value}.`);
  }
  if (value < least) throw new RangeError(`${what} must be at least ${least}, but is ${value}.`);
}
