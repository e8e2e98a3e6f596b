/** Looks at any value without running its code. */

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** The value of an own data property. Runs no getter. */
export function ownValue(holder: object, key: PropertyKey): unknown {
  const found = Object.getOwnPropertyDescriptor(holder, key);
  // `--frozen-intrinsics` turns the properties of built-in prototypes into getters that show theirs.
  return found?.get && Object.isFrozen(found.get) ? ownValue(found.get, 'value') : found?.value;
}

export function textOf(fn: object): string {
  return Function.prototype.toString.call(fn);
}

/** The class whose `prototype` this is, if any. */
export function classOf(prototype: object): object | undefined {
  const type = ownValue(prototype, 'constructor');
  return typeof type === 'function' && ownValue(type, 'prototype') === prototype ? type : undefined;
}

/** The methods and accessors of a class, static or not. */
export function methodsOf(type: object): object[] {
  return [type, ownValue(type, 'prototype') as object]
    .flatMap((holder) =>
      Reflect.ownKeys(holder).map((key) => Object.getOwnPropertyDescriptor(holder, key)!),
    )
    .flatMap((descriptor) => Object.values(descriptor) as unknown[])
    .filter((part): part is object => typeof part === 'function' && part !== type);
}

/** Whether a function's prototype is another function, and not just `Function.prototype`. */
export function isUserVisibleParent(parent: unknown): boolean {
  return typeof parent === 'function' && Object.hasOwn(parent, 'prototype');
}

export function areSame(one: readonly unknown[], other: readonly unknown[]): boolean {
  if (one.length !== other.length) return false;
  for (let index = 0; index < one.length; index++)
    if (!Object.is(one[index], other[index])) return false;
  return true;
}
