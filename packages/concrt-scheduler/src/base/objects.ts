/** Looks at any value without running its code. */

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** The value of an own data property. Runs no getter. */
export function ownValue(holder: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(holder, key)?.value;
}

export function textOf(fn: object): string {
  return Function.prototype.toString.call(fn);
}
