/** Checks on the arguments of public functions, worded alike in every layer. */

/** Any function or class. */
export type Callable = (...args: never[]) => unknown;

/** A task's function. */
export type Work = () => unknown;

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

/** A time in milliseconds, from 0 to `Infinity`. */
export function requireDuration(value: unknown, what: string): asserts value is number {
  if (typeof value !== 'number') {
    throw new TypeError(
      `${what} must be a number of milliseconds, but is ${describeValue(value)}.`,
    );
  }
  if (!(value >= 0)) throw new RangeError(`${what} must be 0 ms or more, but is ${value}.`);
}

export function requireInstance<Instance>(
  value: unknown,
  type: { readonly prototype: Instance; readonly name: string },
  what: string,
): asserts value is Instance {
  if (!Object.prototype.isPrototypeOf.call(type.prototype, value as object)) {
    throw new TypeError(`${what} must be of class ${type.name}, but is ${describeValue(value)}.`);
  }
}

/** Options must be an object, and a misspelt key must not be quietly ignored. */
export function requireOptions(value: unknown, keys: readonly string[], what: string): void {
  if (value === undefined) return;
  if (typeof value !== 'object' || value === null) {
    throw new TypeError(`${what} must be an object, but is ${describeValue(value)}.`);
  }
  for (const key in value) {
    if (!keys.includes(key)) {
      throw new TypeError(`${what} has the unknown key "${key}". The keys are ${keys.join(', ')}.`);
    }
  }
}
