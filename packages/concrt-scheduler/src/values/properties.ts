/** Reads and writes single properties exactly, running no getter or setter of the user's. */
import type { Analysis } from '../analysis/analysis';
import { textOf } from '../base/objects';
import { isPrivateKey, readPrivates } from '../closure/privates';
import { readExport } from '../identity/module-objects';
import { Attribute, Lock, USUAL_ATTRIBUTES } from './format';

export interface Property {
  readonly key: PropertyKey;
  readonly attributes: number;
  /** The value, or the getter and the setter. */
  readonly values: readonly unknown[];
}

export function describeProperty(object: object, key: PropertyKey, isModule: boolean): Property {
  if (isModule && typeof key === 'string' && key !== '__esModule') {
    return { key, attributes: USUAL_ATTRIBUTES, values: [readExport(object, key)] };
  }
  if (isPrivateKey(key))
    return { key, attributes: USUAL_ATTRIBUTES, values: readPrivates([[object, key]]) };
  const descriptor = Object.getOwnPropertyDescriptor(object, key)!;
  const isAccessor = !('value' in descriptor);
  const attributes =
    (descriptor.writable ? Attribute.writable : 0) |
    (descriptor.enumerable ? Attribute.enumerable : 0) |
    (descriptor.configurable ? Attribute.configurable : 0) |
    (isAccessor ? Attribute.accessor : 0);
  return {
    key,
    attributes,
    values: isAccessor ? [descriptor.get, descriptor.set] : [descriptor.value],
  };
}

export function defineProperty(object: object, { key, attributes, values }: Property): void {
  const enumerable = (attributes & Attribute.enumerable) !== 0;
  const configurable = (attributes & Attribute.configurable) !== 0;
  const contents =
    attributes & Attribute.accessor
      ? ({ get: values[0], set: values[1] } as PropertyDescriptor)
      : { value: values[0], writable: (attributes & Attribute.writable) !== 0 };
  Object.defineProperty(object, key, { ...contents, enumerable, configurable });
}

/** Whether rebuilding a function makes this member by itself, on the function or on its prototype. */
export function isDeclared(
  fn: object,
  { classFacts }: Analysis,
  holder: object,
  key: PropertyKey,
): boolean {
  if (isPrivateKey(key)) return false;
  const { attributes, values } = describeProperty(holder, key, false);
  if (key === 'constructor' && values[0] === fn) return true;
  const isWritten = (part: unknown) =>
    typeof part === 'function' &&
    classFacts?.methods.some(
      (method) =>
        method.isStatic === (holder === fn) &&
        (method.key ?? key) === key &&
        method.text.endsWith(textOf(part)),
    );
  const parts = values.filter((part) => part !== undefined);
  return !(attributes & Attribute.enumerable) && parts.length > 0 && parts.every(isWritten);
}

/** The methods that a class's text has, but that have been deleted since. */
export function deletedMethods(fn: object, { classFacts }: Analysis, holder: object): string[] {
  const own = classFacts?.methods.filter(({ isStatic }) => isStatic === (holder === fn)) ?? [];
  return own.flatMap(({ key }) => (key === undefined || Object.hasOwn(holder, key) ? [] : key));
}

/** How tightly an object is locked. */
export function lockOf(object: object): number {
  if (Object.isExtensible(object)) return Lock.none;
  // V8 calls an array frozen whatever its length allows.
  if (Object.isFrozen(object) && (!Array.isArray(object) || fixedLength(object).length > 0)) {
    return Lock.frozen;
  }
  return Object.isSealed(object) ? Lock.sealed : Lock.closed;
}

/** The key of an array's length, if that cannot be written. */
export function fixedLength(array: object): string[] {
  return Object.getOwnPropertyDescriptor(array, 'length')!.writable ? [] : ['length'];
}

export function applyLock(object: object, lock: number): void {
  if (lock === Lock.frozen) Object.freeze(object);
  else if (lock === Lock.sealed) Object.seal(object);
  else if (lock === Lock.closed) Object.preventExtensions(object);
}

/** Whether an array's element has the attributes that the array's lock gives to all. */
export function isOrdinaryElement(element: PropertyDescriptor, lock: number): boolean {
  return (
    element.enumerable === true &&
    element.writable === lock < Lock.frozen &&
    element.configurable === lock < Lock.sealed
  );
}
